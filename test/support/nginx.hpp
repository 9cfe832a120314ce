#pragma once

#include "support/cluster.hpp"

/// Runs nginx with its defaults and `inside_http`, and waits until it listens on `address`.
inline std::unique_ptr<child_process> start_nginx(cluster& nodes, const std::string& address,
                                                  const std::string& inside_http) {
  std::string config = "daemon off; master_process off; pid nginx.pid; events {}\nhttp {\n"
                       "access_log off;\n";
  for (const auto* use : {"client_body", "proxy", "fastcgi", "uwsgi", "scgi"})
    config += std::string{use} + "_temp_path .;\n";
  auto proxy = std::make_unique<child_process>(
      words{"/usr/sbin/nginx", "-e", "stderr", "-p", nodes.path(""), "-c",
            nodes.write("nginx.conf", config + inside_http + "}\n")});
  nodes.await([&] { return connect_to(address).get() >= 0 || proxy->exit_code(); }, "nginx");
  BOOST_REQUIRE_MESSAGE(!proxy->exit_code(), proxy->err());
  return proxy;
}
