#pragma once

#include <homonym/internal/actors/caf/compat.hpp>
#include <homonym/internal/actors/process/protocol.hpp>

namespace homonym {

/// The handle of a process. Nothing in it says who sent a message, or which process this is.
using process_handle =
    actor_accepting<msg::polling, msg::p_reply, msg::coord, msg::ph0, msg::ph1, msg::ph2,
                    msg::decide, msg::ident, msg::alive, msg::labels, msg::custom, msg::custom_vote,
                    msg::quorum, msg::leader, msg::plugin, msg::plugin_vote, timer_expired,
                    step_end, oracle_reading, start, proposal, resumption, dismissal, departure,
                    reboot, electorate>;

/// The handle of a router, as its processes see it.
using router_handle = actor_accepting<step_report>;

} // namespace homonym

HOMONYM_ACTOR_MESSAGE(homonym::msg::polling)
HOMONYM_ACTOR_MESSAGE(homonym::msg::p_reply)
HOMONYM_ACTOR_MESSAGE(homonym::msg::coord)
HOMONYM_ACTOR_MESSAGE(homonym::msg::ph0)
HOMONYM_ACTOR_MESSAGE(homonym::msg::ph1)
HOMONYM_ACTOR_MESSAGE(homonym::msg::ph2)
HOMONYM_ACTOR_MESSAGE(homonym::msg::decide)
HOMONYM_ACTOR_MESSAGE(homonym::msg::ident)
HOMONYM_ACTOR_MESSAGE(homonym::msg::alive)
HOMONYM_ACTOR_MESSAGE(homonym::msg::labels)
HOMONYM_ACTOR_MESSAGE(homonym::msg::custom)
HOMONYM_ACTOR_MESSAGE(homonym::msg::custom_vote)
HOMONYM_ACTOR_MESSAGE(homonym::msg::quorum)
HOMONYM_ACTOR_MESSAGE(homonym::msg::leader)
HOMONYM_ACTOR_MESSAGE(homonym::msg::plugin)
HOMONYM_ACTOR_MESSAGE(homonym::msg::plugin_vote)
HOMONYM_ACTOR_MESSAGE(homonym::timer_expired)
HOMONYM_ACTOR_MESSAGE(homonym::step_end)
HOMONYM_ACTOR_MESSAGE(homonym::oracle_reading)
HOMONYM_ACTOR_MESSAGE(homonym::start)
HOMONYM_ACTOR_MESSAGE(homonym::proposal)
HOMONYM_ACTOR_MESSAGE(homonym::resumption)
HOMONYM_ACTOR_MESSAGE(homonym::dismissal)
HOMONYM_ACTOR_MESSAGE(homonym::departure)
HOMONYM_ACTOR_MESSAGE(homonym::reboot)
HOMONYM_ACTOR_MESSAGE(homonym::electorate)
HOMONYM_ACTOR_MESSAGE(homonym::step_report)
