// Two actors of your own take turns at a lock. All that their node tells them comes as a message.

#include <future>
#include <iostream>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/send.hpp>

#include <homonym/node.hpp>

// CAF 1.1 would rather have mail(...).send(...), which 0.17.6 lacks.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

using namespace std::chrono_literals;

namespace {

constexpr auto ttl = 3s;

/// Holds the lock "printer" for three pages. Its messages are a word and a number, which both
/// versions of CAF can carry as they are.
class worker : public caf::event_based_actor {
public:
  worker(caf::actor_config& config, homonym::node* node, std::string name, std::promise<void>* done)
      : caf::event_based_actor(config), node_(*node), name_(std::move(name)), done_(*done) {}

protected:
  caf::behavior make_behavior() override {
    node_.acquire("printer", {.ttl = ttl, .note = name_}, 30s, tell_me("granted"));
    return {[this](const std::string& what, std::uint64_t number) { take(what, number); }};
  }

private:
  /// A handler runs on the node's thread, so it only sends.
  homonym::lock_handler tell_me(const std::string& what) {
    return [self = caf::actor{this}, what](const homonym::lock_outcome& result) {
      const bool is_done = result.kind == homonym::lock_outcome_kind::done;
      caf::anon_send(self, is_done ? what : "lost", result.held.fence);
    };
  }

  void take(const std::string& what, std::uint64_t number) {
    if (what == "count") {
      say("hears that the count of nodes is " + std::to_string(number));
    } else if (what == "granted") {
      renew(number); // The wait may have used up the ttl.
    } else if (what == "renewed") {
      print_a_page(number);
    } else if (pages_ == 3) {
      done_.set_value();
    } else {
      say("has no lease, and asks again");
      node_.acquire("printer", {.ttl = ttl, .note = name_}, 30s, tell_me("granted"));
    }
  }

  void renew(std::uint64_t fence) {
    holds_until_ = std::chrono::steady_clock::now() + ttl;
    node_.renew("printer", fence, ttl, tell_me("renewed"));
  }

  void print_a_page(std::uint64_t fence) {
    if (std::chrono::steady_clock::now() < holds_until_)
      say("prints page " + std::to_string(++pages_) + " under the fence " + std::to_string(fence));
    if (pages_ < 3)
      renew(fence);
    else
      node_.release("printer", fence, ttl, tell_me("released"));
  }

  void say(const std::string& text) const { std::cout << name_ + ' ' + text + '\n'; }

  homonym::node& node_;
  std::string name_;
  std::promise<void>& done_;
  std::chrono::steady_clock::time_point holds_until_;
  int pages_ = 0;
};

/// The same without an actor. The lease is renewed while the object lives.
void print_under_a_kept_lease(homonym::node& node) {
  homonym::kept_lease printer{node, "printer", {.ttl = ttl}};
  printer.await(30s);
  for (int page = 1; page <= 3; ++page)
    if (const auto lease = printer.held())
      std::cout << "page " << page << " under the fence " << lease->fence << '\n';
}

} // namespace

int main() {
  caf::actor_system_config config;
  caf::actor_system system{homonym::prepare_for_nodes(config)};

  homonym::node_options options;
  options.id = "office";
  options.size = 1;
  options.network.listen = "127.0.0.1:0";
  std::array<std::promise<void>, 2> done;
  std::vector<caf::actor> workers;
  {
    homonym::node first{system, options};
    workers.push_back(system.spawn<worker>(&first, "left", &done.front()));

    homonym::node_events events;
    events.on_change = [listener = workers.front()](const homonym::node_status& status) {
      caf::anon_send(listener, std::string{"count"}, std::uint64_t{status.count});
    };
    options.network.join = {first.address()};
    options.observer = true;
    homonym::node second{system, options, events};
    workers.push_back(system.spawn<worker>(&second, "right", &done.back()));

    for (auto& each : done)
      each.get_future().wait();
    print_under_a_kept_lease(first);
  }
  for (const auto& each : workers)
    caf::anon_send_exit(each, caf::exit_reason::user_shutdown);
}
