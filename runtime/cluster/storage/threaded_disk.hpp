#pragma once

#include <homonym/internal/runtime/base/worker.hpp>
#include <homonym/internal/runtime/cluster/replica/ports.hpp>
#include <homonym/internal/runtime/cluster/storage/sqlite_store.hpp>

namespace homonym {

/// How a disk tells of what it has done, from its own threads.
class disk_listener {
public:
  virtual ~disk_listener() = default;
  virtual void written(std::optional<disk_trouble> trouble) = 0;
  virtual void troubled(disk_trouble trouble) = 0;
  virtual void damaged(std::exception_ptr failure) = 0;
};

/// A replica's real disk. Writes and syncs run on a thread of its own.
class threaded_disk final : public disk_port {
public:
  threaded_disk(const std::string& directory, disk_listener& listener);

  contents load() override { return store_.load(); }
  std::optional<value> find(const decision_key& key) override { return store_.find(key); }
  std::vector<msg::decide> read_log(std::uint64_t after, std::size_t most,
                                    std::size_t most_bytes) override {
    return store_.read_log(after, most, most_bytes);
  }

  bool is_durable() const override { return store_.directory().is_durable(); }
  std::optional<std::string> load_entry(std::string_view name) override {
    return store_.load_entry(name);
  }
  void write(disk_write asked) override;

private:
  std::optional<disk_trouble> carry_out(const disk_write& asked);
  std::optional<disk_trouble> loss() const;

  disk_listener& listener_;
  sqlite_store store_;
  worker thread_;
};

} // namespace homonym
