#include <fmt/format.h>

#include <homonym/internal/runtime/trials/simulated_cluster/lease_checker.hpp>

namespace homonym {
namespace {

std::string name_lease(const std::string& lock, const lease& given) {
  return fmt::format("the lease of {} on slot {} of {}, with fence {}", given.note, given.slot,
                     lock, given.fence);
}

} // namespace

void lease_checker::granted(const std::string& lock, const lease& given, duration asked_at,
                            duration until, bool is_repeated) {
  for (const auto& [fence, other] : by_fence_)
    if (fence == given.fence || (fence > given.fence && other.since < asked_at))
      throw broken_property{"fences",
                            fmt::format("{}, was granted after {}", name_lease(lock, given),
                                        name_lease(other.lock, other.given))};
  believe(by_fence_[given.fence] = {.lock = lock,
                                    .given = given,
                                    .since = time_.now(),
                                    .is_repeated = is_repeated},
          until);
}

void lease_checker::renewed(std::uint64_t fence, duration asked_at, duration until) {
  auto& holder = by_fence_.at(fence);
  if (holder.revoked_at < asked_at)
    throw broken_property{"exclusion", name_lease(holder.lock, holder.given) +
                                           ", was renewed after its revocation"};
  if (holder.is_lost)
    throw broken_property{"fences", name_lease(holder.lock, holder.given) +
                                        ", was renewed by another cluster"};
  believe(holder, until);
}

void lease_checker::revoked(std::uint64_t fence) {
  by_fence_.at(fence).revoked_at = time_.now();
}

void lease_checker::granted_again(std::uint64_t fence, std::uint64_t again,
                                  duration asked_at) const {
  if (const auto& holder = by_fence_.at(fence);
      again != fence && holder.since < asked_at && holder.until > time_.now())
    throw broken_property{"fences",
                          name_lease(holder.lock, holder.given) + ", was granted a second time"};
}

void lease_checker::all_lost() {
  for (auto& [fence, known] : by_fence_) {
    known.is_lost = true;
    known.until = std::min(known.until, time_.now());
  }
}

void lease_checker::believe(belief& holder, duration until) {
  holder.until = std::max(holder.until, until);
  for (const auto& [fence, other] : by_fence_) {
    if (&other == &holder || other.lock != holder.lock || other.given.slot != holder.given.slot ||
        holder.until <= time_.now())
      continue;
    const auto both =
        name_lease(holder.lock, holder.given) + ", and in " + name_lease(other.lock, other.given);
    if (other.until > time_.now())
      throw broken_property{"exclusion", "holders believe at once in " + both};
    if (fence > holder.given.fence)
      throw broken_property{"fences", "holders believe in the wrong order in " + both};
  }
}

void lease_checker::releasing(std::uint64_t fence) {
  auto& until = by_fence_.at(fence).until;
  until = std::min(until, time_.now());
}

void lease_checker::ended(std::uint64_t fence) {
  auto& holder = by_fence_.at(fence);
  if (holder.until > time_.now())
    throw broken_property{"exclusion", name_lease(holder.lock, holder.given) +
                                           ", has ended while its holder believes in it"};
  holder.ended_at = std::min(holder.ended_at, time_.now());
}

void lease_checker::listed(const std::string& lock, const std::vector<lease>& holders,
                           duration asked_at) const {
  for (const auto& [fence, known] : by_fence_) {
    const auto found = std::ranges::find(holders, known.given.note, &lease::note);
    const auto listed_fence = found != holders.end() ? found->fence : 0;
    const auto fail = [&, &given = known.given](std::string_view property, std::string_view why) {
      throw broken_property{property, fmt::format("{}, {}", name_lease(lock, given), why)};
    };
    if (known.lock != lock)
      continue;
    if (listed_fence > fence && !known.is_repeated)
      fail("fences", "was granted a second time");
    if (listed_fence == fence && known.ended_at < asked_at)
      fail("linearizability", "is listed after its end");
    if (known.since < asked_at && known.until > time_.now() &&
        std::ranges::count(holders, fence, &lease::fence) == 0)
      fail("exclusion", "is not listed while its holder believes in it");
  }
}

} // namespace homonym
