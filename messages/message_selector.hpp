#pragma once

#include <homonym/internal/messages/message.hpp>

namespace homonym {

/// Stands for the messages that a scenario calls by one name: a kind, or one type of a plug-in.
class message_selector {
public:
  message_selector(message_kind kind = {}, shared_text of_plugin = {})
      : kind_(kind), of_plugin_(std::move(of_plugin)) {}

  /// The narrowest that selects `sent`.
  static message_selector of(const message& sent) {
    const auto* own = plugin_part_of(sent);
    return {kind_of(sent), own != nullptr ? own->name : shared_text{}};
  }

  message_kind kind() const { return kind_; }
  std::string_view name() const { return of_plugin_.empty() ? name_of(kind_) : of_plugin_.view(); }

  /// A file has only the name. So a plug-in's type that is called like a kind is selected with it.
  bool selects(const message& sent) const {
    if (const auto* own = plugin_part_of(sent); own != nullptr && own->name == name())
      return true;
    return of_plugin_.empty() ? kind_ == kind_of(sent) : of_plugin_ == name_of(kind_of(sent));
  }

  bool operator==(const message_selector& other) const { return name() == other.name(); }

private:
  message_kind kind_;
  shared_text of_plugin_;
};

} // namespace homonym
