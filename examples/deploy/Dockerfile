# From the top of the source tree:
#   ./dev package && docker build -t homonym -f examples/deploy/Dockerfile build
FROM debian:12-slim
COPY homonym_*.deb /tmp/
RUN apt-get update \
 && apt-get install -y --no-install-recommends /tmp/homonym_*.deb curl \
 && rm -rf /tmp/homonym_*.deb /var/lib/apt/lists/* \
 && install -d -o 7401 -g 7401 /var/lib/homonym
USER 7401:7401
EXPOSE 7400 7401
ENTRYPOINT ["homonym"]
CMD ["node"]
