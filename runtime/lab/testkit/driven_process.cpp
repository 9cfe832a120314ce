#include <algorithm>
#include <stdexcept>

#include <homonym/internal/actors/process/process_actor.hpp>
#include <homonym/internal/messages/overloaded.hpp>
#include <homonym/internal/runtime/lab/testkit/driven_process.hpp>
#include <homonym/internal/runtime/lab/trace/json_form.hpp>

namespace homonym::testkit {

struct collected {
  std::vector<effect> effects;
  std::optional<std::string> failure;
};

namespace {

router_handle::behavior_type collector(router_handle::pointer self, collected* into) {
  exit_on_surprise(*self);
  return typed_dispatch(std::type_identity<router_handle>{}, [into](step_report&& report) {
    std::ranges::move(report.effects, std::back_inserter(into->effects));
  });
}

} // namespace

struct driven_process::actors : manual_system {
  explicit actors(algorithm_stack stack)
      : router(system.spawn(collector, &reports)),
        process(spawn_process(system, std::move(stack), router)) {
    process->attach_functor(
        [this](const caf::error& reason) { reports.failure = describe_exit(system, reason); });
  }
  actors(const actors&) = delete;
  actors& operator=(const actors&) = delete;

  ~actors() {
    stop_actor(process);
    stop_actor(router);
    run_until_idle(system);
  }

  collected reports;
  router_handle router;
  process_handle process;
};

driven_process::driven_process(std::string_view id, const std::vector<std::string>& layers,
                               const algorithm_settings& settings) {
  for (const auto& name : layers) {
    plan_.push_back(find_algorithm(name));
    if (plan_.back() == nullptr)
      throw std::invalid_argument{"there is no algorithm called " + name};
  }
  actors_ = std::make_unique<actors>(algorithm_stack{identifier{id}, plan_, settings});
}

driven_process::driven_process(driven_process&&) noexcept = default;
driven_process& driven_process::operator=(driven_process&&) noexcept = default;
driven_process::~driven_process() = default;

template <class Variant>
void driven_process::hand(const Variant& sent) {
  std::visit([this](const auto& typed) { send_anonymously(actors_->process, typed); }, sent);
  run_until_idle(actors_->system);
  if (const auto& failure = actors_->reports.failure)
    throw std::runtime_error{"the process actor failed: " + *failure};
  for (auto& each : std::exchange(actors_->reports.effects, {}))
    std::visit(
        overloaded{
            [&](message& body) { broadcasts_.push_back(std::move(body)); },
            [&](timer_request timer) { timers_.emplace_back(now_ + timer.after, each.layer); },
            [&](detector_output& output) { outputs_.push_back(std::move(output)); },
            [&](decision& made) { decisions_.push_back(std::move(made)); },
            [](branch_taken) {},
            [](const state_shown&) {},
        },
        each.what);
}

void driven_process::start() {
  hand(process_signal{homonym::start{}});
}

void driven_process::propose(std::string_view proposed, std::string_view key) {
  hand(process_signal{proposal{{proposed}, {key}}});
}

void driven_process::receive(const message& heard, std::size_t times) {
  for (; times > 0; --times)
    hand(heard);
}

void driven_process::end_step() {
  hand(process_signal{step_end{}});
}

void driven_process::set_output(const detector_output& output) {
  const auto oracle = std::ranges::find_if(plan_, [&output](const catalog_entry* layer) {
    return layer->role == algorithm_role::oracle && layer->gives_class(class_of(output));
  });
  if (oracle == plan_.end())
    throw std::invalid_argument{"add the layer oracle:" + std::string{name_of(class_of(output))}};
  hand(process_signal{oracle_reading{static_cast<layer_index>(oracle - plan_.begin()), output}});
}

void driven_process::advance(duration length) {
  const auto until = now_ + length;
  while (!timers_.empty() && std::ranges::min(timers_).first <= until) {
    const auto next = std::ranges::min_element(timers_);
    const auto [due, layer] = *next;
    timers_.erase(next);
    now_ = due;
    hand(process_signal{timer_expired{layer}});
  }
  now_ = until;
}

std::string show(const message& sent) {
  return to_json(sent).dump();
}

std::string show(const detector_output& output) {
  return to_json(output).dump();
}

} // namespace homonym::testkit
