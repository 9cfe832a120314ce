#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/base/phrases.hpp>
#include <homonym/internal/runtime/base/subprocess.hpp>
#include <homonym/internal/runtime/cli/locking/descendants.hpp>

namespace homonym {
namespace {

std::multimap<pid_t, descendant> children_by_parent() {
  namespace fs = std::filesystem;
  std::multimap<pid_t, descendant> children;
  std::error_code failure;
  for (fs::directory_iterator each{"/proc", failure}; each != fs::end(each);
       each.increment(failure)) {
    pid_t pid = 0;
    if (!(std::istringstream{each->path().filename()} >> pid))
      continue;
    // The name in brackets may have any byte but this one.
    std::string stat;
    std::getline(std::ifstream{each->path() / "stat"}, stat, '\0');
    const auto name_at = stat.find('(') + 1;
    const auto name_end = stat.rfind(')');
    if (name_at == 0 || name_end == stat.npos)
      continue; // It has just ended.
    const auto fields = split_at(stat.substr(name_end + 2), ' ');
    constexpr std::size_t state = 0, parent = 1, group = 2, ignored = 30; // See proc(5).
    if (fields.size() > ignored)
      children.emplace(std::stoi(fields[parent]),
                       descendant{pid, std::stoi(fields[group]),
                                  stat.substr(name_at, name_end - name_at), fields[state] == "T",
                                  std::stoull(fields[ignored])});
  }
  return children;
}

} // namespace

void adopt_descendants() {
  std::error_code ignored;
  if (std::filesystem::read_symlink("/proc/self", ignored) != std::to_string(getpid()) ||
      prctl(PR_SET_CHILD_SUBREAPER, 1) != 0)
    throw environment_error{"cannot keep track of the command's processes; mount this "
                            "namespace's /proc"};
}

std::vector<descendant> list_descendants() {
  auto children = children_by_parent();
  std::vector<descendant> all;
  for (std::vector<pid_t> parents{getpid()}; !parents.empty();) {
    auto child = children.extract(parents.back());
    if (child)
      parents.push_back(all.emplace_back(std::move(child.mapped())).pid);
    else
      parents.pop_back();
  }
  return all;
}

void kill_descendants() {
  for (const auto& each : list_descendants())
    kill(each.pid, SIGKILL);
}

bool reap_descendants(const std::function<void(pid_t, int)>& on_change) {
  for (int status = 0;;) {
    const auto ended = collect_child(status);
    if (ended <= 0)
      return ended == 0;
    on_change(ended, status);
  }
}

} // namespace homonym
