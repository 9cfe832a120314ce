# A web application whose replicas are their own cluster. docs/replicas.md explains it.
# From the top of the source tree:
#   ./dev bundle && tar -C examples/replicas -xzf build/homonym-*-linux-*.tar.gz
#   docker build -t web examples/replicas
# Any Linux image will do here.
FROM busybox:musl
COPY homonym /opt/homonym
ENV PATH=/opt/homonym/bin:$PATH
COPY app /app
WORKDIR /app
USER 7401:7401
ENTRYPOINT ["homonym", "node", "--size", "3", "--min-size", "1", "--join", "web:7401", "--listen", "0.0.0.0:7401", "--"]
CMD ["./start.sh"]
