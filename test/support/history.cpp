#include "support/history.hpp"

std::string objection_to(const std::vector<operation>& operations) {
  const operation* first_sight = nullptr;
  for (const auto& each : operations)
    if (each.reply.status == 200 && (first_sight == nullptr || each.ended < first_sight->ended))
      first_sight = &each;
  if (first_sight == nullptr)
    return "";
  bool was_proposed = false;
  for (const auto& each : operations) {
    if (each.reply.status == 200 && each.reply.body != first_sight->reply.body)
      return "two values";
    if (each.reply.status == 404 && each.began > first_sight->ended)
      return "undecided after it was seen";
    was_proposed |= each.proposed == first_sight->reply.body && each.began < first_sight->ended;
  }
  return was_proposed ? "" : "a value that nobody had proposed";
}
