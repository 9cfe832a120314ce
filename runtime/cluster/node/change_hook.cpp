#include <utility>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/subprocess.hpp>
#include <homonym/internal/runtime/cluster/node/change_hook.hpp>

namespace homonym {
namespace {

std::vector<std::string> environment_for(const node_status& status) {
  auto entries = own_environment();
  const auto set = [&entries](std::string_view name, const auto& held) {
    const auto prefix = fmt::format("HOMONYM_{}=", name);
    std::erase_if(entries, [&prefix](const std::string& each) { return each.starts_with(prefix); });
    entries.push_back(fmt::format("{}{}", prefix, held));
  };
  set("COUNT", status.count);
  set("LEADER", status.leader.value_or(""));
  set("MULTIPLICITY", status.multiplicity);
  set("IS_LEADER", status.is_leader);
  set("VOTER", status.voter);
  return entries;
}

} // namespace

change_hook::change_hook(std::string command, notice_sink notice)
    : command_(std::move(command)), notice_(std::move(notice)), thread_([this] { serve(); }) {}

change_hook::~change_hook() {
  {
    const std::lock_guard held{lock_};
    stopping_ = true;
  }
  wake_.notify_all();
  thread_.join();
}

void change_hook::changed(const node_status& status) {
  const std::lock_guard held{lock_};
  pending_ = status;
  wake_.notify_all();
}

void change_hook::serve() {
  for (;;) {
    std::unique_lock held{lock_};
    wake_.wait(held, [this] { return stopping_ || pending_; });
    if (stopping_)
      return;
    const auto status = std::exchange(pending_, std::nullopt).value();
    held.unlock();
    try {
      run(status);
    } catch (const environment_error& failure) {
      notice_(notice_level::warning, fmt::format("--on-change: {}", failure.what()));
    }
  }
}

void change_hook::run(const node_status& status) {
  subprocess shell{{"/bin/sh", "-c", command_}, environment_for(status), "", ""};
  const auto deadline = std::chrono::steady_clock::now() + longest_run;
  while (!shell.exit_code()) {
    if (std::chrono::steady_clock::now() > deadline)
      throw environment_error{fmt::format("killed after {} s", longest_run.count())};
    std::unique_lock held{lock_};
    if (wake_.wait_for(held, std::chrono::milliseconds{10}, [this] { return stopping_; }))
      return;
  }
  if (shell.exit_code() != 0)
    throw environment_error{
        fmt::format("the command ended with code {}", shell.exit_code().value())};
}

} // namespace homonym
