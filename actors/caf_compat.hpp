#pragma once

#include <exception>
#include <string>
#include <utility>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/scheduler/test_coordinator.hpp>
#include <caf/send.hpp>
#include <caf/typed_actor.hpp>
#include <caf/typed_event_based_actor.hpp>

// Every spelling that differs between CAF 0.17 and 1.x, so that a port changes this file alone.

/// Lets `type` travel between the actors of one program. CAF never serializes our messages.
#define HOMONYM_ACTOR_MESSAGE(type) CAF_ALLOW_UNSAFE_MESSAGE_TYPE(type)

namespace homonym {

/// The handle of a typed actor that takes each of `Messages` and answers none.
template <class... Messages>
using actor_accepting = caf::typed_actor<caf::reacts_to<Messages>...>;

template <class Message, class Answer>
Message accepted_by(caf::typed_mpi<caf::detail::type_list<Message>, Answer> signature);

template <class Handler, class... Messages>
class dispatcher final : public caf::detail::behavior_impl {
public:
  explicit dispatcher(Handler handler) : handler_(std::move(handler)) { begin_ = end_ = nullptr; }

  using behavior_impl::invoke;

  caf::match_case::result invoke(caf::detail::invoke_result_visitor& /*answer*/,
                                 caf::type_erased_tuple& mail) override {
    const auto* type = mail.size() == 1 ? mail.type(0).second : nullptr;
    // One type can have two addresses if a shared library is involved.
    const bool taken =
        type != nullptr && (((type == &typeid(Messages) && take<Messages>(mail)) || ...) ||
                            ((*type == typeid(Messages) && take<Messages>(mail)) || ...));
    return taken ? caf::match_case::match : caf::match_case::no_match;
  }

private:
  template <class Message>
  bool take(caf::type_erased_tuple& mail) {
    handler_(mail.shared() ? Message{mail.get_as<Message>(0)}
                           : std::move(mail.get_mutable_as<Message>(0)));
    return true;
  }

  Handler handler_;
};

/// The behavior that gives each message of a handle to the overload of `handler` for its type.
/// CAF's own tries its handlers in turn and compares type names as text, which costs more than the
/// rest of a delivery.
template <class Handler, class... Signatures>
auto typed_dispatch(std::type_identity<caf::typed_actor<Signatures...>> /*handle*/,
                    Handler handler) {
  using typed = typename caf::typed_actor<Signatures...>::behavior_type;
  const caf::behavior::impl_ptr made =
      caf::make_counted<dispatcher<Handler, decltype(accepted_by(Signatures{}))...>>(
          std::move(handler));
  return typed{typename typed::unsafe_init{}, caf::behavior{made}};
}

/// Sends with no sender attached.
template <class Handle, class Message>
void send_anonymously(const Handle& to, Message&& sent) {
  caf::anon_send(to, std::forward<Message>(sent));
}

template <class Self, class Handle, class Message>
void send_from(Self& self, const Handle& to, Message&& sent) {
  self.send(to, std::forward<Message>(sent));
}

template <class Self, class Handle, class Message>
void send_at(Self& self, const Handle& to, caf::actor_clock::time_point when, Message&& sent) {
  self.scheduled_send(to, when, std::forward<Message>(sent));
}

template <class Handle>
void stop_actor(const Handle& actor) {
  caf::anon_send_exit(actor, caf::exit_reason::user_shutdown);
}

/// The object behind a handle. Safe only where no other thread runs that actor.
template <class Actor, class Handle>
Actor& actor_behind(const Handle& handle) {
  return dynamic_cast<Actor&>(*caf::actor_cast<caf::abstract_actor*>(handle));
}

inline bool has_no_mail(caf::scheduled_actor& self) {
  return self.mailbox().empty();
}

/// Spawns an actor that no scheduler runs until it is sent something.
template <class Actor, class... Arguments>
auto spawn_dormant(caf::actor_system& system, Arguments&&... arguments) {
  return system.spawn<Actor, caf::lazy_init>(std::forward<Arguments>(arguments)...);
}

template <class Handle>
caf::scheduled_actor& scheduled_behind(const Handle& handle) {
  return static_cast<caf::scheduled_actor&>(*caf::actor_cast<caf::abstract_actor*>(handle));
}

/// Runs the handler of a dormant actor on this thread, as CAF does for a broker's sockets. Returns
/// whether the actor lives on.
template <class Handle, class Message>
bool deliver_now(const Handle& to, const Message& sent) {
  auto& actor = scheduled_behind(to);
  caf::mailbox_element_vals<Message> mail{nullptr, caf::make_message_id(), {}, sent};
  return actor.activate(actor.home_system().dummy_execution_unit(), mail) !=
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
  self.set_default_handler(
      [](caf::scheduled_actor* actor, caf::message_view&) -> caf::result<caf::message> {
        actor->quit(caf::sec::unexpected_message);
        return caf::message{};
      });
}

inline std::string describe_exit(const caf::actor_system& system, const caf::error& reason) {
  return reason ? system.render(reason) : "it ended by itself";
}

/// One thread, first come first served, and only while `run_until_idle` runs.
struct manual_system {
  caf::actor_system_config config;
  caf::actor_system system{config.set("scheduler.policy", caf::atom("testing"))};
};

/// Work sharing, because work stealing spins while the actors are idle.
inline void use_thread_pool(caf::actor_system_config& config) {
  config.set("scheduler.policy", caf::atom("sharing"));
}

inline void run_until_idle(caf::actor_system& system) {
  static_cast<caf::scheduler::test_coordinator&>(system.scheduler()).run();
}

} // namespace homonym
