#pragma once

#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <typeinfo>
#include <utility>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/anon_mail.hpp>
#include <caf/callback.hpp>
#include <caf/detail/test_coordinator.hpp>
#include <caf/init_global_meta_objects.hpp>
#include <caf/send.hpp>
#include <caf/typed_actor.hpp>
#include <caf/typed_event_based_actor.hpp>

// What compat.hpp needs of CAF 1.1. This version knows a message by a number, from one table for
// the whole program that must not grow while actors run. So that no number of ours can clash with
// an embedding program's, we take none: each message travels as a `letter`, under a type of CAF's
// own.

#define HOMONYM_ACTOR_MESSAGE(type)

namespace homonym {

struct letter : caf::callback<void()> {
  void operator()() override {}

  const std::type_info* type = nullptr;
  const void* contents = nullptr;
};

template <class Message>
struct sealed_letter final : letter {
  explicit sealed_letter(Message sent) : kept(std::move(sent)) {
    type = &typeid(Message);
    contents = &kept;
  }

  Message kept;
};

template <class... Messages>
struct letters_of {
  using signatures = caf::type_list<caf::result<void>(caf::shared_action_ptr)>;
};

template <class... Messages>
using actor_accepting = caf::typed_actor<letters_of<Messages...>>;

template <class Handle, class Message>
inline constexpr bool accepts = std::is_same_v<Handle, caf::actor>;

template <class... Messages, class Message>
inline constexpr bool
    accepts<actor_accepting<Messages...>, Message> = (std::is_same_v<Messages, Message> || ...);

template <class Handle, class Message>
caf::shared_action_ptr letter_to(const Handle& /*to*/, Message sent) {
  static_assert(accepts<Handle, Message>);
  return std::make_shared<sealed_letter<Message>>(std::move(sent));
}

template <class... Messages, class Handler>
auto handler_for(Handler handler) {
  return [handler](const caf::shared_action_ptr& mail) {
    const auto& opened = static_cast<const letter&>(*mail);
    const auto take = [&]<class Message>(const Message* contents) {
      handler(Message{*contents});
      return true;
    };
    // One type can have two addresses if a shared library is involved.
    if (!((opened.type == &typeid(Messages) &&
           take(static_cast<const Messages*>(opened.contents))) ||
          ...) &&
        !((*opened.type == typeid(Messages) &&
           take(static_cast<const Messages*>(opened.contents))) ||
          ...))
      throw std::logic_error{"an unexpected message"};
  };
}

template <class Handler, class... Messages>
typename actor_accepting<Messages...>::behavior_type
typed_dispatch(std::type_identity<actor_accepting<Messages...>> /*handle*/, Handler handler) {
  return {handler_for<Messages...>(std::move(handler))};
}

template <class Handle, class Message>
void send_anonymously(const Handle& to, Message&& sent) {
  caf::anon_mail(letter_to(to, std::forward<Message>(sent))).send(to);
}

template <class Self, class Handle, class Message>
void send_from(Self& self, const Handle& to, Message&& sent) {
  self.mail(letter_to(to, std::forward<Message>(sent))).send(to);
}

template <class Self, class Handle, class Message>
void send_at(Self& self, const Handle& to, caf::actor_clock::time_point when, Message&& sent) {
  self.mail(letter_to(to, std::forward<Message>(sent))).schedule(when).send(to);
}

/// A letter that points at its contents, and is used again and again.
struct open_letter {
  std::shared_ptr<letter> form = std::make_shared<letter>();
  caf::mailbox_element mail{nullptr, caf::make_message_id(),
                            caf::make_message(caf::shared_action_ptr{form})};
};

template <class Message>
auto activate(caf::scheduled_actor& actor, const Message& sent) {
  thread_local open_letter reused;
  reused.form->type = &typeid(Message);
  reused.form->contents = &sent;
  return actor.activate(nullptr, reused.mail);
}

template <class Handle, class OnEnd>
void watch_actor(caf::scheduled_actor& self, const Handle& watched, OnEnd on_end) {
  self.monitor(watched, std::move(on_end));
}

inline void exit_on_unexpected_message(caf::scheduled_actor& self) {
  // What replaces this would have to stand in every behavior.
  CAF_PUSH_DEPRECATED_WARNING
  self.set_default_handler([](caf::scheduled_actor* actor, caf::message&) -> caf::skippable_result {
    actor->quit(caf::sec::unexpected_message);
    return caf::message{};
  });
  CAF_POP_WARNINGS
}

inline std::string describe_error(const caf::actor_system& /*system*/, const caf::error& reason) {
  return to_string(reason);
}

template <class Broker, std::size_t MostMailBetweenReads>
class tidy_broker : public Broker {
public:
  using Broker::Broker;

  caf::resumable::resume_result resume(caf::scheduler* thread, std::size_t most) override {
    return Broker::resume(thread, std::min(most, MostMailBetweenReads));
  }

  void on_cleanup(const caf::error& reason) override {
    Broker::on_cleanup(reason);
    on_gone();
  }

private:
  virtual void on_gone() = 0;
};

// Actor systems

/// Changes nothing if the program has done so itself.
inline void register_core_types() {
  static std::once_flag done;
  std::call_once(done, caf::core::init_global_meta_objects);
}

inline caf::actor_system_config& with_manual_scheduler(caf::actor_system_config& config) {
  register_core_types();
  return config.set("caf.scheduler.policy", "testing");
}

// CAF exports neither this scheduler's functions nor its type.
__attribute__((no_sanitize("vptr"))) inline void run_until_idle(caf::actor_system& system) {
  auto& jobs = static_cast<caf::detail::test_coordinator&>(system.scheduler()).jobs;
  while (!jobs.empty()) {
    auto* job = jobs.front();
    jobs.pop_front();
    if (job->resume(&system.scheduler(), 1) == caf::resumable::resume_later)
      jobs.push_front(job);
    else
      job->deref_resumable();
  }
}

inline void use_thread_pool(caf::actor_system_config& config) {
  register_core_types();
  config.set("caf.scheduler.policy", "sharing");
}

template <class Module>
void load_module(caf::actor_system_config& config) {
  register_core_types();
  static std::once_flag done;
  std::call_once(done, Module::init_global_meta_objects);
  config.load<Module>();
}

inline constexpr std::string_view option_prefix = "caf.";

} // namespace homonym
