#include <sys/random.h>

#include <caf/io/middleman.hpp>
#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/text_file.hpp>
#include <homonym/internal/runtime/cluster/network/credential_watch.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_broker.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>

namespace homonym {
namespace {

host_port dialable(std::string_view flag, const std::string& text) {
  auto parsed = address_flag(flag, text);
  if (parsed.port == 0)
    throw input_error{fmt::format("{}: port 0 cannot be dialled; give the real one", flag)};
  return parsed;
}

} // namespace

struct mesh_router::running {
  broker_setup setup;
  std::future<void> stopped = setup.stopped.get_future();
  caf::actor broker;
  std::optional<credential_watch> credentials;
};

mesh_router::mesh_router(caf::actor_system& system, const network_options& options,
                         cluster_terms terms, mesh_service& service, notice_sink notice,
                         std::function<void(std::exception_ptr)> failed)
    : running_(std::make_unique<running>()) {
  if (!system.has_middleman())
    throw input_error{"a node needs CAF's I/O module; call load<caf::io::middleman>() or "
                      "prepare_for_nodes on the config"};
  auto& setup = running_->setup;
  auto& settings = setup.settings;
  for (const auto& seed : options.join)
    settings.seeds.push_back(dialable("--join", seed));
  if (!options.advertise.empty())
    settings.self.address = dialable("--advertise", options.advertise);
  const auto wanted = resolve(address_flag("--listen", options.listen)).front();
  const bool is_encrypted = options.tls || !options.secret.empty() || !options.secret_file.empty();
  if (!wanted.is_loopback() && !is_encrypted && !options.insecure)
    throw input_error{
        fmt::format("--listen {} is not loopback, so anyone who reaches it could vote; "
                    "set HOMONYM_SECRET to what `homonym secret` prints, or give --tls-cert, "
                    "--tls-key and --tls-ca, or --insecure",
                    wanted.numeric().text())};
  if (is_encrypted)
    settings.tls = running_->credentials.emplace(link_credentials(options)).first();
  settings.most_strangers = std::clamp<std::size_t>(descriptor_limit() / 16, 4, 128);
  auto [socket, bound] = listen_on(wanted);
  address_ = bound.numeric();
  if (options.advertise.empty())
    settings.self.address = {bound.is_wildcard() ? "" : address_.host, address_.port};
  settings.self.peer = peer_id{random_token()};
  settings.terms = std::move(terms);
  settings.notice = std::move(notice);
  settings.notice(notice_level::info, "listening on " + address_.text());
  setup.listening = std::move(socket);
  setup.service = &service;
  setup.failed = std::move(failed);
  caf::actor_config on_io_thread{&system.middleman().backend()};
  running_->broker = system.spawn_class<mesh_broker, caf::no_spawn_options>(on_io_thread, &setup);
  if (running_->credentials)
    running_->credentials->start(
        [this](const tls_context& renewed) {
          post([renewed](mesh& peers) { peers.use(renewed); });
        },
        [this, &settings](notice_level level, const std::string& text) {
          post([&settings, level, text](mesh&) { settings.notice(level, text); });
        });
}

mesh_router::~mesh_router() {
  running_->credentials.reset();
  stop_actor(running_->broker);
  running_->stopped.wait();
}

void mesh_router::reload_certificates() {
  if (running_->credentials)
    running_->credentials->reload();
}

std::optional<std::chrono::sys_seconds> mesh_router::certificate_expiry() const {
  return running_->credentials ? running_->credentials->expiry() : std::nullopt;
}

void mesh_router::post(std::function<void(mesh&)> job) {
  send_anonymously(running_->broker,
                   posted_job{[job = std::move(job)](mesh_broker& broker) { broker.run(job); }});
}

std::uint64_t random_token() {
  std::uint64_t token = 0;
  while (token == 0)
    if (getentropy(&token, sizeof token) != 0)
      throw environment_error{"cannot get random bytes: " + system_error_text()};
  return token;
}

} // namespace homonym
