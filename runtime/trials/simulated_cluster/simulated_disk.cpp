#include <homonym/internal/messages/hash.hpp>
#include <homonym/internal/runtime/trials/simulated_cluster/simulated_disk.hpp>

namespace homonym {

simulated_disk::simulated_disk(const cluster_plan& plan, machine_index machine, timeline& time,
                               run_log& log, disk_owner& owner)
    : plan_(plan), time_(time), log_(log), owner_(owner),
      random_(hash_of(std::tuple{plan.seed, 2, machine})) {}

void simulated_disk::set(const disk_condition& condition) {
  if (std::exchange(condition_, condition).is_hung && !condition.is_hung)
    time_.after({}, [this] { finish(); });
}

std::optional<std::string> simulated_disk::load_entry(std::string_view name) {
  const auto found = entries_.find(name);
  return found != entries_.end() ? std::optional{found->second} : std::nullopt;
}

void simulated_disk::write(disk_write asked) {
  if (pending_)
    throw broken_property{"limits", "a node began a write before the last had ended"};
  const auto usual = plan_.usual_sync + condition_.delay;
  pending_ = std::move(asked);
  began_ = time_.now();
  ends_at_ = began_ + random_.between(usual / 2, usual);
  time_.at(ends_at_, [this] { finish(); });
  owner_.write_began(ends_at_ - began_);
}

void simulated_disk::finish() {
  if (!pending_ || condition_.is_hung || time_.now() < ends_at_)
    return;
  std::optional<disk_trouble> trouble;
  if (condition_.is_full) {
    log_.reach("failed-write");
    trouble = {disk_trouble::kind::no_room, "the disk is full"};
  } else {
    apply(done_.emplace_back(std::move(*pending_)));
  }
  pending_.reset();
  owner_.tell_replica([trouble](replica& logic) { logic.written(trouble); });
}

void simulated_disk::apply(const disk_write& done) {
  if (const auto* entry = std::get_if<entry_write>(&done)) {
    entries_[entry->name] = entry->bytes;
    if (entry->forgets_votes)
      throw broken_property{"node-failure", "a node took itself for a copy of another"};
    return;
  }
  const auto& votes = std::get<vote_write>(done);
  store_.commit(batch_of(votes));
}

void simulated_disk::crash(bool loses_power) {
  if (pending_)
    log_.reach("crash-during-write");
  if (pending_ && !condition_.is_full && random_.chance(0.5))
    done_.push_back(std::move(*pending_));
  pending_.reset();
  if (loses_power && plan_.disk == disk_model::forgetful)
    done_.resize(done_.size() - random_.below(std::min<std::size_t>(done_.size(), 6) + 1));
  replay();
}

void simulated_disk::wipe() {
  done_.clear();
  replay();
}

void simulated_disk::replay() {
  store_ = memory_store{true};
  entries_.clear();
  for (const auto& each : done_)
    apply(each);
}

} // namespace homonym
