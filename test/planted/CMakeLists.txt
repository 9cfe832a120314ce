# A search must catch each of these bugs. They are planted in a copy of the sources, so the product has
# no trace of them. In a replacement, BUG is true when that bug is the chosen one, and SAME stands for
# the original text.

file(GLOB_RECURSE copied_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/runtime/cluster/replica/*.cpp
     ${PROJECT_SOURCE_DIR}/actors/consensus/quorum_*.cpp)
foreach(source IN LISTS copied_sources)
  cmake_path(GET source FILENAME file)
  list(APPEND copied_files ${file})
  file(READ ${source} text_of_${file})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
endforeach()

function(plant bug file original replacement)
  string(FIND "${text_of_${file}}" "${original}" place)
  string(REPLACE "BUG" "planted(\"${bug}\")" replacement "${replacement}")
  string(REPLACE "SAME" "${original}" replacement "${replacement}")
  string(REPLACE "${original}" "${replacement}" changed "${text_of_${file}}")
  set(text_of_${file} "${changed}" PARENT_SCOPE)
  if(place EQUAL -1)
    message(SEND_ERROR "The bug ${bug} no longer fits ${file}")
  endif()
  if(TEST planted_${bug})
    return()
  endif()
  add_test(NAME planted_${bug} COMMAND homonym_planted ${search} --json)
  set_tests_properties(planted_${bug} PROPERTIES ENVIRONMENT HOMONYM_PLANTED=${bug} LABELS planted
                       PASS_REGULAR_EXPRESSION "\"verdict\":\"violated\"")
endfunction()

set(search explore --exhaustive --consensus quorum --ids a,a,b --rounds 1)
plant(votes-of-two-sub-rounds-counted-together quorum_votes.cpp "  ++votes.total;" [[
  if (BUG && sub_round > 1)
    add(1, id, labels, est);
  SAME]])
plant(sub-round-of-another-not-followed quorum_consensus.cpp
      "votes.highest_sub_round() <= sr_" "(SAME || BUG)")
plant(no-new-vote-for-new-labels quorum_consensus.cpp
      "current_labels_ == d2_.h_labels" "(SAME || BUG)")

set(search explore-cluster --runs 2000)
plant(vote-before-its-sync batch_voting.cpp
      "store_.journal().has_synced(syncs.front().frame)" "(BUG || SAME)")
plant(vote-before-its-sync batch_voting.cpp "open_.syncs.push_back({frame, sent.size()});"
      "SAME if (BUG) release_synced_votes();")
plant(votes-forgotten-at-a-restart batch_voting.cpp
      "each.token == seats.own().paxos.token" "!BUG && SAME")
plant(repeated-vote-counts-twice batch_voting.cpp "!open_.votes.accept(seat.get(), arrived.number)" "SAME && !BUG")
plant(lost-vote-never-resent batch_voting.cpp "beat.at.batch + 1 != open_.number" "BUG || SAME")
plant(majority-taken-for-unanimity process_driver.cpp
      "hand(electorate{seats})" "hand(electorate{BUG ? majority_of(seats) : seats})")
plant(endless-wait-for-leaders process_driver.cpp
      "    timers_.emplace(" "if (!BUG || each.layer == 0) SAME")
plant(404-from-a-minority read_barrier.cpp "needed = seats_.majority()" "needed = BUG ? 1 : seats_.majority()")
plant(404-without-catching-up read_barrier.cpp "given.last_touched <= store_.head().batch" "BUG || SAME")
plant(wiped-voter-keeps-its-seat seating.cpp "  auto next = founding_.advance(" [[
  for (const auto token : own_.paxos.fixed.voters)
    if (BUG && looked_everywhere_ && seat_of(own_.paxos.token) == 0 && own_.at_start.batches == 0 &&
        std::ranges::none_of(peers_, [&](auto& each) { return each.second.said.paxos.token == token; }))
      own_.paxos.token = token;
  SAME]])
plant(seats-given-outside-the-log roster_paxos.cpp "if (own.fixed.is_complete(terms.size)"
      "if (BUG ? own.fixed.voters.size() == terms.size || !terms.sees_all_it_can : own.fixed.is_complete(terms.size)")
plant(seats-given-outside-the-log roster_paxos.cpp "!sees_the_fixed" "(SAME && !BUG)")
plant(seats-given-outside-the-log roster_paxos.cpp "*in_sight.begin() == own.token"
      "SAME && (!BUG || std::ranges::any_of(in_sight, [&](auto each) { return !own.fixed.lists(each); }))")
plant(seats-given-outside-the-log founding.cpp "next.paxos.fixed.is_complete(next.first_size)" "(SAME && !BUG)")
plant(seats-given-outside-the-log swap_proposer.cpp "vacancy != 0" "SAME && !BUG")
plant(founding-beside-a-frozen-node founding.cpp "mute = around_.network->mute_address()" "SAME; mute && !BUG")
plant(revisions-begin-at-zero first_batch.cpp "first_voters.founded_at" "BUG ? duration{} : SAME")
plant(voter-leaves-during-another-handover handover.cpp "  if (has_a_seat_ && can_give_up_seat)" [[
  if (BUG && seats_.own_seat() != 0 && !seats_.own().can_lead)
    return true;
  SAME]])
plant(seat-given-to-a-stopping-spare swap_proposer.cpp "!leaving_.is_staying(peer)" "SAME && !BUG")
plant(copy-takes-up-the-seat copies.cpp "theirs.paxos.token == own.paxos.token" "SAME && !BUG")
plant(copy-takes-up-the-seat seating.cpp "first_batch ||" "SAME !BUG &&")
plant(voter-yields-to-its-copy copies.cpp "rank_of(theirs, peer) > rank_of(own, self)" "(SAME) != BUG")
plant(journal-overwritten-too-soon journal.cpp "saved.covers(end_.generation_from))" "(BUG || SAME)")
plant(vote-saved-without-its-parcel journal.cpp "!parcels_written_.contains(each->id)" "SAME && !(BUG && each->id.seat == 2)")
plant(inheriting-from-a-minority inheritance.cpp "complete.size() < majority" "SAME && !BUG")
plant(inheriting-the-lowest-round inheritance.cpp "entry.round > place->round" "(SAME) != BUG")
plant(spare-seated-before-it-has-caught-up page_server.cpp "!found.has_more" "SAME || BUG")
plant(vote-counted-under-old-voters seating.cpp "  return seat_in(voters(), token);" [[
  if (BUG && own_.paxos.fixed.lists(token))
    return seat_in(own_.paxos.fixed.voters, token);
  SAME]])
plant(read-answered-by-old-voters read_barrier.cpp "seats_.seat_of(each.first) == 0" "SAME && !BUG")
plant(read-answered-by-old-voters read_barrier.cpp "view.seat != 0"
      "SAME || (BUG && seats_.own().paxos.fixed.lists(view.said.paxos.token))")
plant(read-answered-by-old-voters read_barrier.cpp "from->seat != 0" "(SAME || BUG)")
plant(healthy-with-a-hung-disk disk_watch.cpp "began_at_ && !is_hung()" "SAME && !BUG")
plant(healthy-without-a-majority status_board.cpp "settings.size == 0" "SAME || BUG")
plant(lapse-that-ignores-a-later-renewal lease_table.cpp
      "found->last_change == entry.last_change" "(SAME || BUG)")
plant(no-allowance-for-drift lease_timers.cpp "term * 10 / 9" "BUG ? term : SAME")
plant(abandoned-lease-never-ends lease_timers.cpp "is_voter && !by_due_.empty()" "!BUG && SAME")
plant(renewal-answered-before-it-is-decided lock_requests.cpp
      "holder.renewed_by >= open.stamp" "(SAME || BUG)")
plant(lease-ended-by-a-node-that-is-behind lock_requests.cpp
      "open.asked.fence > store_.head().revision.get()" "SAME && !BUG")
plant(claim-granted-twice lease_table.cpp "|| end_of(entry.id) != nullptr" "|| (end_of(entry.id) && !BUG)")
plant(claim-granted-twice lease_table.cpp "has_forgotten_since(entry.made_after)" "(SAME && !BUG)")
plant(claim-granted-twice lease_table.cpp "find(entry.id) != nullptr" "(SAME && !BUG)")
plant(repeat-takes-a-second-slot lease_table.cpp "request.empty() ? nullptr" "BUG || SAME")
plant(unheard-repeat-ends-the-lease lease_table.cpp "found->was_repeated && entry.by == 0" "SAME && !BUG")
plant(unheard-repeat-ends-the-lease lock_requests.cpp "found->was_repeated" "(SAME && !BUG)")
plant(slot-beyond-the-number-named lease_table.cpp "slot < claims_.at(each.second).terms.slots" "BUG || SAME")
plant(revocation-frees-the-slot-at-once lease_timers.cpp "began + with_allowance" "goes_on && BUG ? now : SAME")
plant(revoked-lease-renewed lease_table.cpp "&& !found->is_revoked()" "&& (BUG || !found->is_revoked())")
plant(revoked-lease-renewed lock_requests.cpp "if (holder.is_revoked())" "if (holder.is_revoked() && !BUG)")
plant(leases-forgotten-at-a-restart ledger.cpp "leases_.catch_up(saved.leases, 0);" "if (!BUG) SAME")
plant(page-without-forgotten-ends lease_table.cpp "has_forgotten_since(batch) ? 0" "!BUG && SAME")

plant(votes-counted-among-the-first-seats batch_voting.cpp "process_.set_seats(seats_.size());"
      "process_.set_seats(BUG ? store_.first_size() : seats_.size());")
plant(read-among-the-first-seats read_barrier.cpp "  if (settled.size() < needed"
      "  if (const auto old = majority_of(store_.first_size()); BUG && settled.size() >= old && old < needed) settled.resize(needed, std::ranges::max(settled));\nSAME")
plant(health-among-the-first-seats status_board.cpp "1 : seats_.majority();"
      "1 : majority_of(BUG ? around_.settings.size : seats_.size());")
plant(seat-added-for-an-unfit-spare swap_proposer.cpp "is_new && !peers_.has_synced(peer, on_disk)" "SAME && !BUG")
plant(leaver-exits-before-the-others-sync handover.cpp "  if (unseated_by_)\n    return false;"
      "  if (unseated_by_ && !BUG)\n    return false;")
plant(leaver-leaves-failed-seats-behind resizing.cpp "all.size() - 1 > left" "SAME && !BUG")
plant(stopping-node-takes-a-seat replica.cpp "parts_->seats.begin_to_leave();" "if (!BUG) SAME")
plant(last-voter-removes-its-seat resizing.cpp "seats_.size() <= least ||" "(seats_.size() <= least && !BUG) ||")
plant(last-voter-removes-its-seat resizing.cpp "  const auto left = seats_after_leaving(all);" [[
  if (BUG && all.size() == 1)
    return all.front().seat;
  SAME]])
plant(last-voter-removes-its-seat resizing.cpp "seats_after_leaving(take_survey()) != 0"
      "(SAME || (BUG && seats_.size() == 1))")
plant(old-directories-forget-a-shrink seating.cpp "  drawn_token_ = own_.paxos.token;" [[
  if (auto& last = const_cast<ledger_head&>(store->head()).last_swap; BUG && last && last->is_removal)
    last.reset();
  SAME]])
plant(seat-number-inherits-a-parcel ledger_head.cpp "if (entry.is_removal)" "if (entry.is_removal && !BUG)")

set(search explore-cluster --size 1 --runs 2000)
plant(founding-without-the-seed founding.cpp "quorum(own) == 1" "SAME && !BUG")

set(all_text "#include <planted.hpp>\n")
foreach(file IN LISTS copied_files)
  string(APPEND all_text "${text_of_${file}}")
endforeach()
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/replica.new "${all_text}")
file(COPY_FILE ${CMAKE_CURRENT_BINARY_DIR}/replica.new ${CMAKE_CURRENT_BINARY_DIR}/replica.cpp ONLY_IF_DIFFERENT)

# These definitions come first, so the linker takes none of their originals.
add_executable(homonym_planted EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/replica.cpp ${main_source})
target_include_directories(homonym_planted PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(homonym_planted PRIVATE cxx_std_20)
target_link_libraries(homonym_planted PRIVATE homonym)
target_link_options(homonym_planted PRIVATE LINKER:--allow-multiple-definition)
set_target_properties(homonym_planted PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

add_test(NAME planted_nothing COMMAND homonym_planted explore-cluster --runs 2000)
set_tests_properties(planted_nothing PROPERTIES LABELS planted)
