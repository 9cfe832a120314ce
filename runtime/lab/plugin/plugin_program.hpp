#pragma once

#include <memory>
#include <mutex>
#include <unordered_map>

#include <nlohmann/json.hpp>

#include <homonym/internal/actors/effects.hpp>
#include <homonym/internal/runtime/lab/plugin/plugin_pipe.hpp>

namespace homonym {

/// What a plug-in has said to one question, checked and in our own terms.
struct plugin_answer {
  bool holds = false; ///< Of a property. The rest is of an algorithm.
  msg::json_text state;
  std::vector<effect> done;
};

/// A running plug-in. It remembers the answers, and asks some questions again to see whether that
/// is sound. Any thread may use it. Once it has failed, every question throws the same
/// `input_error`.
class plugin_program {
public:
  /// Throws an `input_error` that names only the fault.
  using answer_reader = std::function<plugin_answer(const nlohmann::json&)>;

  plugin_program(std::string command, duration timeout);

  /// Hands `read` the line with which the plug-in begins.
  void read_greeting(const std::function<void(const nlohmann::json&)>& read);

  std::shared_ptr<const plugin_answer> ask(const std::string& question, const answer_reader& read);

  /// Empty unless it has failed.
  std::string failure() const;

private:
  struct exchange {
    std::string question;
    std::string answer;
  };

  std::shared_ptr<const plugin_answer> recall(const std::string& question);
  template <class Work>
  auto blaming(const std::string& question, Work work);
  void ask_again(const exchange& earlier);
  void audit(exchange latest);

  std::string command_;
  std::mutex answers_lock_;
  std::unordered_map<std::string, std::shared_ptr<const plugin_answer>> answers_;
  std::size_t remembered_bytes_ = 0;

  mutable std::mutex pipe_lock_; // For all that follows.
  plugin_pipe pipe_;
  std::uint64_t asked_ = 0;
  std::vector<exchange> first_exchanges_;
  std::string failure_;
};

} // namespace homonym
