#pragma once

#include <string>
#include <utility>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/scheduler/test_coordinator.hpp>
#include <caf/send.hpp>
#include <caf/typed_actor.hpp>
#include <caf/typed_event_based_actor.hpp>

// What compat.hpp needs of CAF 0.17.6. This version knows a message by its C++ type.

/// Lets `type` travel between the actors of one program. CAF never serializes our messages.
#define HOMONYM_ACTOR_MESSAGE(type) CAF_ALLOW_UNSAFE_MESSAGE_TYPE(type)

namespace homonym {

/// The handle of a typed actor that takes each of `Messages` and answers none.
template <class... Messages>
using actor_accepting = caf::typed_actor<caf::reacts_to<Messages>...>;

template <class Message, class Answer>
Message accepted_by(caf::typed_mpi<caf::detail::type_list<Message>, Answer> signature);

template <class Handle, class Message>
inline constexpr bool accepts = false;

template <class... Signatures, class Message>
inline constexpr bool accepts<caf::typed_actor<Signatures...>, Message> =
    (std::is_same_v<Signatures, caf::reacts_to<Message>> || ...);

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

/// For a dynamically typed actor, which may have one such handler.
template <class Message, class Handler>
auto handler_for(Handler handler) {
  return [handler](const Message& sent) { handler(sent); };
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

template <class Message>
auto activate(caf::scheduled_actor& actor, const Message& sent) {
  caf::mailbox_element_vals<Message> mail{nullptr, caf::make_message_id(), {}, sent};
  return actor.activate(actor.home_system().dummy_execution_unit(), mail);
}

/// `self` calls `on_end(reason)` when `watched` ends. It is the same function for all that it
/// watches.
template <class Handle, class OnEnd>
void watch_actor(caf::scheduled_actor& self, const Handle& watched, OnEnd on_end) {
  self.set_down_handler([on_end](const caf::down_msg& down) { on_end(down.reason); });
  self.monitor(watched);
}

inline void exit_on_unexpected_message(caf::scheduled_actor& self) {
  self.set_default_handler(
      [](caf::scheduled_actor* actor, caf::message_view&) -> caf::result<caf::message> {
        actor->quit(caf::sec::unexpected_message);
        return caf::message{};
      });
}

inline std::string describe_error(const caf::actor_system& system, const caf::error& reason) {
  return system.render(reason);
}

/// A broker that reads its sockets now and then, and says when it is gone for good.
template <class Broker, std::size_t MostMailBetweenReads>
class tidy_broker : public Broker {
public:
  using Broker::Broker;

  caf::resumable::resume_result resume(caf::execution_unit* thread, std::size_t most) override {
    return Broker::resume(thread, std::min(most, MostMailBetweenReads));
  }

  // CAF leaves a broker's mailbox open, where a late wake-up from itself would keep it alive.
  bool cleanup(caf::error&& reason, caf::execution_unit* thread) override {
    this->close_all();
    // NOLINTNEXTLINE(bugprone-parent-virtual-call)
    const bool cleaned = caf::scheduled_actor::cleanup(std::move(reason), thread);
    on_gone();
    return cleaned;
  }

private:
  virtual void on_gone() = 0;
};

// Actor systems

inline caf::actor_system_config& with_manual_scheduler(caf::actor_system_config& config) {
  return config.set("scheduler.policy", caf::atom("testing"));
}

inline void run_until_idle(caf::actor_system& system) {
  static_cast<caf::scheduler::test_coordinator&>(system.scheduler()).run();
}

/// Work sharing, because work stealing spins while the actors are idle.
inline void use_thread_pool(caf::actor_system_config& config) {
  config.set("scheduler.policy", caf::atom("sharing"));
}

template <class Module>
void load_module(caf::actor_system_config& config) {
  config.load<Module>();
}

/// What the names of CAF's own options begin with.
inline constexpr std::string_view option_prefix;

} // namespace homonym
