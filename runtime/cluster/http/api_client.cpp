#include <algorithm>
#include <list>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/clocks.hpp>
#include <homonym/internal/runtime/cluster/http/api_client.hpp>
#include <homonym/internal/runtime/cluster/http/http_exchange.hpp>

namespace homonym {
namespace {

constexpr duration longest_connect = std::chrono::milliseconds{1500};

/// The first to give up may be a node that is stopping. Beyond a few, the trouble is the cluster's.
constexpr int most_repeats = 3;

} // namespace

/// One call, with all its repeats and probes.
class api_client::attempt {
public:
  attempt(api_client& client, const api_call& asked)
      : client_(client), asked_(asked),
        deadline_(asked.patience ? steady_time() + *asked.patience : never) {}

  api_reply run() {
    if (client_.addresses_.known().empty())
      client_.addresses_.look_up();
    auto& chosen = client_.chosen_;
    if (!chosen)
      chosen = client_.addresses_.known().size() == 1 ? client_.addresses_.known().front()
                                                      : find_node(true);
    begin_request(chosen.value());
    for (int repeats = 0;;) {
      await_answer();
      if (is_given_up() || (request_->is_over() && (!has_failed() || ++repeats > most_repeats)))
        break;
      const bool was_over = request_->is_over();
      const auto other = has_others() ? find_node(!request_->is_connected()) : std::nullopt;
      // The request may have got its answer meanwhile.
      if (other && *other != *chosen && (has_failed() || !(request_->is_over() || is_streaming_)))
        begin_request(chosen.emplace(*other));
      else if (request_->is_over() && (was_over || !has_failed()))
        break;
    }
    return result();
  }

private:
  bool has_others() const {
    return client_.addresses_.known().size() > 1 || client_.addresses_.has_names();
  }
  bool is_given_up() const { return is_called_off_ || steady_time() >= deadline_; }

  /// In a way that another node might not.
  bool has_failed() const {
    const auto status = request_->status();
    return request_->is_over() && !is_streaming_ && (status == 0 || status == 421 || status > 501);
  }

  void begin_request(const api_endpoint& to) {
    request_.emplace(to, client_.access_, asked_);
    silence_ = {};
  }

  api_reply result() {
    if (request_->status() != 409) // Only a wait for a slot goes on in the next call.
      client_.between_probes_ = client_.reaction_time_;
    if (request_->is_over()) {
      if (request_->status() == 0)
        client_.chosen_.reset();
      return request_->take_reply();
    }
    if (!request_->is_connected() && !is_called_off_)
      refuse_silence();
    return {is_streaming_ ? 200U : 0U, "", true};
  }

  /// Returns when the request is over or given up, or else when its node may be worse than another.
  void await_answer() {
    for (auto probed_at = steady_time(); !request_->is_over() && !is_given_up();) {
      wait_until(steady_time() + client_.reaction_time_, [this] { return request_->is_over(); });
      if (request_->is_over() || is_given_up())
        return;
      const bool may_be_silent =
          !asked_.longest_silence || (request_->status() != 0 && !request_->promises_heartbeat());
      if (request_->is_connected() ? !may_be_silent && silence_ >= *asked_.longest_silence
                                   : silence_ >= longest_connect)
        refuse_silence();
      auto& between_probes = client_.between_probes_;
      if (is_streaming_ || !has_others() || steady_time() < probed_at + between_probes)
        continue;
      if (!first_healthy({request_->endpoint()})) {
        between_probes = client_.reaction_time_;
        return;
      }
      probed_at = steady_time();
      between_probes = std::min(between_probes * 5 / 4, 10 * client_.reaction_time_);
    }
  }

  [[noreturn]] void refuse_silence() {
    client_.chosen_.reset();
    const auto name = request_->endpoint().name.text();
    if (!request_->is_connected())
      throw node_unreachable{
          fmt::format("cannot reach a node at {}: the connection timed out", name)};
    throw environment_error{fmt::format("the node at {} has been silent for {}", name,
                                        exact_duration(asked_.longest_silence.value()))};
  }

  /// A node that has refused the request may be healthy all the same, as a full one is.
  std::vector<api_endpoint> candidates() const {
    auto all = client_.addresses_.known();
    if (request_ && has_failed() && request_->status() != 0 && all.size() > 1)
      std::erase(all, request_->endpoint());
    return all;
  }

  /// A healthy one. Otherwise, if `any_will_do`, the one that has got furthest with its answer.
  std::optional<api_endpoint> find_node(bool any_will_do) {
    auto& addresses = client_.addresses_;
    // A lookup can block, so it comes only once the known addresses have failed.
    auto found = first_healthy(candidates());
    if (!found && addresses.has_names() && !is_given_up()) {
      const auto before = addresses.known();
      addresses.look_up();
      if (!std::ranges::is_permutation(before, addresses.known()))
        found = first_healthy(candidates());
    }
    if (found || !any_will_do)
      return found;
    return std::ranges::max_element(
               probes_, {},
               [](const http_exchange& probe) {
                 return std::tuple{probe.status() != 0 && probe.status() != 421,
                                   probe.status() != 0, !probe.is_over(), probe.is_connected()};
               })
        ->endpoint();
  }

  std::optional<api_endpoint> first_healthy(const std::vector<api_endpoint>& among) {
    probes_.clear();
    for (const auto& each : among)
      probes_.emplace_back(each, client_.access_,
                           api_call{.target = "/healthz", .cluster = asked_.cluster});
    const auto healthy = [this] {
      return std::ranges::find(probes_, 200U, &http_exchange::status);
    };
    const bool was_open = request_ && !request_->is_over();
    wait_until(steady_time() + client_.reaction_time_, [&] {
      return healthy() != probes_.end() || std::ranges::all_of(probes_, &http_exchange::is_over) ||
             (was_open && request_->is_over());
    });
    if (healthy() == probes_.end())
      return std::nullopt;
    auto found = healthy()->endpoint();
    probes_.clear();
    return found;
  }

  template <class Condition>
  void wait_until(duration moment, Condition holds) {
    while (!holds() && !is_given_up() && steady_time() < moment)
      poll_once(std::min(moment, deadline_) - steady_time());
  }

  void poll_once(duration longest) {
    std::vector<pollfd> waiting{request_ ? request_->awaited() : pollfd{-1}};
    for (const auto& probe : probes_)
      waiting.push_back(probe.awaited());
    for (const int each : asked_.interrupts)
      waiting.push_back({each, POLLIN});
    const auto began = steady_time();
    const auto wait = std::chrono::ceil<std::chrono::milliseconds>(std::max(longest, duration{}));
    poll(waiting.data(), waiting.size(), static_cast<int>(wait.count()));
    // A client that was itself stopped does not blame the node for that time.
    silence_ += std::min<duration>(steady_time() - began, wait);
    auto next = waiting.begin();
    if (next++->revents != 0)
      advance_request();
    for (auto& probe : probes_)
      if (next++->revents != 0)
        probe.advance();
    if (std::any_of(next, waiting.end(), [](const pollfd& each) { return each.revents != 0; }))
      is_called_off_ = asked_.is_called_off();
  }

  void advance_request() {
    silence_ = {};
    request_->advance();
    if (asked_.on_piece && request_->status() == 200) {
      is_streaming_ = true;
      asked_.on_piece(request_->take_reply());
    }
  }

  api_client& client_;
  const api_call& asked_;
  duration deadline_;
  std::optional<http_exchange> request_;
  std::list<http_exchange> probes_;
  duration silence_{};
  bool is_streaming_ = false; // Its caller has had a piece, so it cannot be repeated.
  bool is_called_off_ = false;
};

api_client::api_client(api_access access, duration reaction_time)
    : access_(std::move(access)), reaction_time_(reaction_time), addresses_(access_) {
  access_.token = checked_token(access_.token);
}

api_reply api_client::call(const api_call& asked) {
  return attempt{*this, asked}.run();
}

} // namespace homonym
