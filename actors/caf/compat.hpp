#pragma once

#include <exception>
#include <string>

#include <caf/config.hpp>

// Each of these gives the same names. Nothing outside this folder asks which CAF it has.
#if defined(CAF_VERSION_MAJOR) && CAF_VERSION_MAJOR == 1 && CAF_VERSION_MINOR == 1
#include <homonym/internal/actors/caf/version_1_1.hpp>
#elif !defined(CAF_VERSION_MAJOR) && CAF_VERSION == 1706
#include <homonym/internal/actors/caf/version_0_17.hpp>
#else
#error "homonym builds on CAF 0.17.6 and 1.1, and this is another version"
#endif

namespace homonym {

template <class Handle>
void stop_actor(const Handle& actor) {
  caf::anon_send_exit(actor, caf::exit_reason::user_shutdown);
}

/// The object behind a handle. Safe only where no other thread runs that actor.
template <class Actor, class Handle>
Actor& actor_behind(const Handle& handle) {
  return static_cast<Actor&>(*caf::actor_cast<caf::abstract_actor*>(handle));
}

/// Spawns an actor that no scheduler runs until it is sent something.
template <class Actor, class... Arguments>
auto spawn_dormant(caf::actor_system& system, Arguments&&... arguments) {
  return system.spawn<Actor, caf::lazy_init>(std::forward<Arguments>(arguments)...);
}

/// Runs the handler of a dormant actor on this thread, as CAF does for a broker's sockets. Returns
/// whether the actor lives on.
template <class Handle, class Message>
bool deliver_now(const Handle& to, const Message& sent) {
  static_assert(accepts<Handle, Message>);
  return activate(actor_behind<caf::scheduled_actor>(to), sent) !=
         caf::scheduled_actor::activation_result::terminated;
}

/// Left alone, CAF swallows an exception's text and kills the sender of an unexpected message.
/// This ends `self` in both cases, with a reason that its monitors can show.
inline void exit_on_surprise(caf::scheduled_actor& self) {
  self.set_exception_handler([](caf::scheduled_actor*, std::exception_ptr& thrown) -> caf::error {
    try {
      std::rethrow_exception(thrown);
    } catch (const std::exception& failure) {
      return caf::make_error(caf::sec::runtime_error, std::string{failure.what()});
    } catch (...) {
      return caf::sec::runtime_error;
    }
  });
  exit_on_unexpected_message(self);
}

inline std::string describe_exit(const caf::actor_system& system, const caf::error& reason) {
  return reason ? describe_error(system, reason) : "it ended by itself";
}

/// One thread, first come first served, and only while `run_until_idle` runs.
struct manual_system {
  caf::actor_system_config config;
  caf::actor_system system{with_manual_scheduler(config)};
};

} // namespace homonym
