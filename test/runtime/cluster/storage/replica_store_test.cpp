#include "runtime/cluster/storage/open_store.hpp"

BOOST_FIXTURE_TEST_SUITE(replica_store_test, scratch_folder)

std::vector<log_entry> proposals(int first, int count, std::size_t bytes = 1) {
  std::vector<log_entry> entries;
  for (int key = first; key < first + count; ++key)
    entries.emplace_back(
        proposal_entry{{(key % 12'000 == 11'999 ? "rare/" : "k/") + std::to_string(key)},
                       {std::string(bytes, 'v')}});
  return entries;
}

BOOST_AUTO_TEST_CASE(a_rare_prefix_is_found_across_disk_and_memory) {
  open_store book{path("data"), {.checkpoint_bytes = 400'000}};
  book.vote({legacy_end{}});
  for (int first = 0; first < 48'000; first += 12'000)
    book.vote(proposals(first, 12'000));
  const auto revisions = [&book](revision_number after, std::size_t most) {
    const auto found = book.scan({after, "rare/", most, SIZE_MAX});
    std::string text;
    for (const auto& row : found.rows)
      text += std::to_string(row.revision.get()) + ' ';
    return text + (found.has_more ? "more" : "end");
  };
  BOOST_TEST(revisions(0, 10) == "12000 24000 36000 48000 end");
  BOOST_TEST(revisions(0, 2) == "12000 24000 more");
  BOOST_TEST(revisions(12'000, 3) == "24000 36000 48000 end");
}

BOOST_AUTO_TEST_CASE(the_last_rows_are_all_found_while_a_checkpoint_is_under_way) {
  open_store book{path("data"), {.checkpoint_bytes = 100'000}};
  book.vote({legacy_end{}});
  book.vote(proposals(0, 4, 60'000));
  book.vote(proposals(4, 2, 60'000));
  book->write_what_is_due(); // The disk will have two rows that are still in memory too.
  const auto found = book.scan({0, "k/", 4, SIZE_MAX, 4});
  BOOST_REQUIRE(found.rows.size() == 4U);
  BOOST_TEST(found.rows.front().revision.get() == 3U);
  BOOST_TEST(!found.has_more);
}

BOOST_AUTO_TEST_CASE(batches_that_decide_nothing_take_no_room) {
  open_store book{path("data")};
  book.vote({legacy_end{}});
  for (int batch = 0; batch < 200; ++batch)
    book.vote(proposals(0, 1, 60'000));
  std::size_t bytes = 0;
  for (const auto& [name, contents] : contents_of_folder(path("data")))
    bytes += contents.size();
  BOOST_TEST(bytes < 2 * journal_files::least_bytes + 300'000);
}

BOOST_AUTO_TEST_CASE(damage_to_a_large_database_shows_at_the_start_or_on_use) {
  {
    open_store book{path("data")};
    book.vote({legacy_end{}});
    for (int first = 0; first < 400; first += 40)
      book.vote(proposals(first, 40, 60'000));
  }
  const auto change = [this](const char* sql) {
    database tampered{path("data/homonym.db")};
    tampered.allow_checkpoint_on_close();
    tampered.execute(sql);
  };
  change("DELETE FROM decisions WHERE revision = 5; UPDATE decisions SET value = 'w' WHERE "
         "revision = 9");
  {
    open_store book{path("data")};
    BOOST_TEST(book->find({"k/0"}).has_value());
    BOOST_TEST(mentions(error_from<environment_error>([&] { book->find({"k/4"}); }), "missing"));
    BOOST_TEST(mentions(error_from<environment_error>([&] { book->find({"k/8"}); }), "checksum"));
    BOOST_TEST(mentions(error_from<environment_error>([&] {
                          book.scan({0, "", 7, SIZE_MAX});
                        }),
                        "missing"));
  }
  change("DELETE FROM keys WHERE revision = 1");
  BOOST_TEST(mentions(error_from<environment_error>([&] { open_store{path("data")}; }),
                      "its keys do not match"));
}

BOOST_AUTO_TEST_SUITE_END()
