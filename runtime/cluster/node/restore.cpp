#include <filesystem>
#include <set>

#include <fmt/format.h>

#include <homonym/internal/runtime/base/clocks.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>
#include <homonym/internal/runtime/cluster/node/objections.hpp>
#include <homonym/internal/runtime/cluster/node/restore.hpp>
#include <homonym/internal/runtime/cluster/replica/members/first_batch.hpp>
#include <homonym/internal/runtime/cluster/storage/database_file.hpp>
#include <homonym/internal/runtime/cluster/storage/journal_files.hpp>
#include <homonym/internal/runtime/cluster/storage/salvage.hpp>

namespace homonym {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view copy_of_source = "source-copy";

/// Throws unless the directory is empty, apart from the leftovers of an interrupted restore.
void require_unused(const fs::path& data_dir) {
  const bool was_interrupted =
      fs::exists(data_dir / unfinished_restore) || fs::exists(data_dir / unfinished_database);
  const std::set<std::string_view> leftovers{unfinished_restore, unfinished_database,
                                             journal_names[0], journal_names[1], copy_of_source};
  for (const auto& entry : fs::directory_iterator{data_dir})
    if (const auto name = entry.path().filename().string();
        name != "lost+found" && !(was_interrupted && leftovers.contains(name)))
      throw input_error{printable(data_dir.string(), 200) +
                        " is not empty; restore into a new directory"};
}

void require_fit(const std::string& from, const std::string& data_dir,
                 const std::optional<std::string>& cluster) {
  if (data_dir.empty() || !fs::exists(from))
    throw input_error{data_dir.empty() ? "--data-dir needs a path"
                                       : "there is no " + printable(from, 200)};
  if (cluster)
    require_name("--cluster", *cluster);
  if (const auto way =
          fs::weakly_canonical(fs::absolute(data_dir)).lexically_relative(fs::canonical(from));
      *way.begin() != "..")
    throw input_error{"--data-dir is inside the source, which must stay as it is; give another"};
}

ledger_origin read_source(const std::string& from, const data_directory& target,
                          const row_consumer& take) {
  if (!fs::is_directory(from))
    return read_backup(from, take);
  // Copy the source onto the target's disk. The copy is as large as the result, so that disk is the
  // one that is sure to have room.
  const auto scratch = target.file(copy_of_source);
  const std::shared_ptr<void> tidy{nullptr, [&scratch](void*) {
                                     std::error_code ignored;
                                     fs::remove_all(scratch, ignored);
                                   }};
  return salvage_directory(from, scratch, take);
}

} // namespace

restored_cluster restore(const std::string& from, const std::string& data_dir, std::size_t size,
                         const std::optional<std::string>& cluster) {
  require_fit(from, data_dir, cluster);
  const data_directory target{data_dir};
  require_unused(data_dir);
  fs::remove_all(target.file(copy_of_source));
  restored_cluster made;
  try {
    create_database(
        target, unfinished_restore, random_token(), [&](database& fresh, ledger_summary& summary) {
          made.source =
              read_source(from, target, [&](auto rows) { insert_rows(fresh, rows, summary); });
          const auto wall = wall_time();
          summary.head = restored_head(made.source.revision, wall);
          made.revision = summary.head->revision;
          made.cluster = cluster.value_or(made.source.cluster);
          return std::vector{
              restored_identity(made.cluster, size, voter_token{random_token()}, wall)};
        });
  } catch (const sqlite_error& failure) {
    throw environment_error{
        fmt::format("cannot restore into {}: {}", printable(data_dir, 200), failure.what())};
  }
  return made;
}

} // namespace homonym
