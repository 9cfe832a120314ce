#include <homonym/internal/runtime/base/errors.hpp>
#include <homonym/internal/runtime/cli/command_table.hpp>
#include <homonym/internal/runtime/cli/node_settings.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>
#include <homonym/internal/runtime/cluster/network/shared_secret.hpp>

namespace homonym {
namespace {

class cluster_commands {
public:
  explicit cluster_commands(command_table& table) : table_(table) {
    // Not through CLI11, which would let the variable of another command win over a flag.
    for (const auto& [name, option] : {std::pair{"HOMONYM_API", &client_.api.addresses},
                                       {"HOMONYM_API_CA", &client_.api.ca},
                                       {"HOMONYM_API_TOKEN", &client_.api.token}})
      if (const char* given = std::getenv(name); given != nullptr && *given != '\0')
        *option = given;
    add_node();
    add_clients();
    add_lock_and_once();
    add_locks_and_revoke();
    add_resize();
    add_secret();
    add_backup_and_restore();
  }

private:
  void add_node() {
    auto& command = table_.add(
        "node", "Run one process, or a slice of a scenario, and link to other nodes",
        "  homonym node --id web --join 127.0.0.1:7401\n"
        "  homonym node --id web --size 3 --data-dir data --api 127.0.0.1:7400 --join "
        "127.0.0.1:7402\n"
        "  homonym node --size 3 --min-size 1 --join web:7401 --listen 0.0.0.0:7401 -- ./server\n\n"
        "A command after -- starts once the node is ready, with HOMONYM_API set. The node ends "
        "with it.\n"
        "Every option can also come from --config, or from HOMONYM_<OPTION>, as in "
        "HOMONYM_DATA_DIR.",
        [this] {
          if (!slice_plugins_.commands.empty() && !node_.contains("scenario"))
            throw input_error{"--plugin is for a slice of a scenario; add --scenario"};
          slice_plugins_.load();
          return node_command(node_, table_.wrapped_command);
        });
    add_plugins(command, slice_plugins_); // Not among the others, which a file can set.
    for (const auto& option : node_flags()) {
      const std::string name{option.name};
      const std::string help{option.help};
      const auto store = [this, name](const std::vector<std::string>& given) {
        node_[name] = given;
      };
      if (option.shape.empty()) {
        command.add_flag_function(
            "--" + name, [store](std::int64_t on) { store({on > 0 ? "true" : "false"}); }, help);
        continue;
      }
      auto* added =
          option.type == flag_type::list
              ? command.add_option_function<std::vector<std::string>>("--" + name, store, help)
              : command.add_option_function<std::string>(
                    "--" + name, [store](const std::string& one) { store({one}); }, help);
      added->type_name(std::string{option.shape});
    }
  }

  CLI::App& add_client(const std::string& name, const std::string& purpose,
                       const std::string& example,
                       const std::function<exit_code(const client_arguments&)>& action,
                       const std::string& timeout = "Give up after this long (default 5s)") {
    auto& command = table_.add(name, purpose, example, [this, action] { return action(client_); });
    command
        .add_option("--api", client_.api.addresses,
                    "The nodes to choose from (default: $HOMONYM_API, or 127.0.0.1:7400)")
        ->type_name("HOST:PORT,...");
    command
        .add_option("--api-ca", client_.api.ca,
                    "The authority for HTTPS (default: $HOMONYM_API_CA, or the system's)")
        ->type_name("FILE");
    command
        .add_option("--api-token", client_.api.token,
                    "If the node wants one (default: $HOMONYM_API_TOKEN)")
        ->type_name("TOKEN");
    add_text(command, "--timeout", client_.timeout, "TIME", timeout);
    add_json(command, client_.json);
    return command;
  }

  void add_after(CLI::App& command, const std::string& purpose) {
    command.add_option("--after", client_.after, purpose)
        ->type_name("REVISION")
        ->check(CLI::Range(std::int64_t{0}, INT64_MAX).description(""));
  }

  void add_clients() {
    auto& propose = add_client("propose", "Propose a value for a key, and print the one that wins",
                               "  homonym propose schema-version 42", propose_command);
    propose.add_option("KEY", client_.key, "Any text")->type_name("")->required();
    propose.add_option("VALUE", client_.value, "Any text")->type_name("")->required();
    add_client("get", "Print the value that is decided for a key", "  homonym get schema-version",
               get_command)
        .add_option("KEY", client_.key, "Any text")
        ->type_name("")
        ->required();
    auto& list =
        add_client("list", "Print the decisions in the order of their revisions",
                   "  homonym list\n  homonym list schema- --after 100 --json", list_command);
    list.add_option("PREFIX", client_.key, "Only keys that begin with this")->type_name("");
    add_after(list, "Only those after this revision");
    add_client("status", "Print a node's count, leader group and role",
               "  homonym status --api 127.0.0.1:7400 --json", status_command);
    add_client("members", "Print the nodes in sight, and the voters that are not",
               "  homonym members", members_command);
    add_after(add_client("watch", "Print a node's count, leader and decision events as they come",
                         "  homonym watch --timeout 10s\n  homonym watch --after 0", watch_command,
                         "Stop after this long"),
              "Begin with the decisions after this revision");
  }

  void add_lock_and_once() {
    const std::string timeout = "Give up waiting after this long (default: never)";
    auto& lock = add_client(
        "lock", "Run a command while holding one of a name's slots",
        "  homonym lock scheduler -- ./scheduler\n"
        "  homonym lock shard --slots 8 -- sh -c 'exec ./worker $HOMONYM_SLOT'",
        [this](const auto&) { return lock_command(lock_); }, timeout);
    lock.add_option("NAME", client_.key, "Any text; then -- and the command")
        ->type_name("")
        ->required();
    add_count(lock, "--slots", lock_.slots, lock_limits::slots,
              "How many may hold it at once (default 1)");
    lock.add_flag("--mixed-slots", lock_.mixed_slots,
                  "Allow holders with other --slots that give this too");
    auto& once = add_client(
        "once", "Run a command on one caller, and have the others wait for it",
        "  homonym once schema-42 -- ./migrate",
        [this](const auto&) { return once_command(lock_); }, timeout);
    once.add_option("KEY", client_.key, "Where its success is recorded; then -- and the command")
        ->type_name("")
        ->required();
    once.add_flag("--force", lock_.force, "Run the command even if KEY is done");
    for (auto* command : {&lock, &once}) {
      command->add_option("--ttl", lock_.ttl, "How long a holder that dies keeps it (default 10s)")
          ->type_name("TIME");
      add_text(*command, "--note", lock_.note, "TEXT",
               "Shown with the holders (default: host, process id and program)");
      command
          ->add_option("--grace", lock_.grace,
                       "From SIGTERM to SIGKILL for what the command leaves running (default 10s)")
          ->type_name("TIME");
      command
          ->add_option("--busy-exit-code", lock_.busy_exit_code,
                       "If others hold it until --timeout (default 3)")
          ->type_name("N")
          ->check(CLI::Range(0, 255).description(""));
      command->add_flag("--quiet", lock_.quiet,
                        "Say nothing about waiting, skipping or a busy lock");
    }
  }

  void add_locks_and_revoke() {
    add_client("locks", "Print the locks that are in use, with their holders and waiters",
               "  homonym locks\n  homonym locks once/ --json", locks_command)
        .add_option("PREFIX", client_.key, "Only names that begin with this")
        ->type_name("");
    auto& revoke =
        add_client("revoke", "Have a holder stop its command, and wait until its slot is free",
                   "  homonym revoke scheduler\n  homonym revoke shard --fence 1798103008885815",
                   revoke_command, "Give up waiting after this long (default: never)");
    revoke.add_option("NAME", client_.key, "The lock")->type_name("")->required();
    revoke.add_option("--fence", client_.fence, "Which lease, if there are several")
        ->type_name("F")
        ->check(CLI::Range(std::int64_t{1}, INT64_MAX).description(""));
  }

  void add_secret() {
    add_json(table_.add("secret", "Print a new secret for the nodes of a cluster to share",
                        "  export HOMONYM_SECRET=$(homonym secret)",
                        [this] {
                          print_result(client_.json ? R"({"secret":")" + new_secret() + "\"}\n"
                                                    : new_secret() + '\n');
                          return exit_code::success;
                        }),
             client_.json);
  }

  void add_resize() {
    auto& resize = add_client(
        "resize", "Change the number of seats, and wait until the cluster has them",
        "  homonym resize 5", resize_command, "Give up waiting after this long (default 30s)");
    add_count(resize, "N", client_.size, node_limits::voters, "The new size")
        ->type_name("")
        ->required();
  }

  void add_backup_and_restore() {
    auto& backup = add_client("backup", "Write a copy of a running cluster's decisions",
                              "  homonym backup monday.backup", backup_command);
    backup.add_flag("--stale", client_.stale, "Take what this node has, even without a majority");
    backup.add_option("FILE", client_.file, "Replaced only once the copy is whole")
        ->type_name("")
        ->required();
    auto& command =
        table_.add("restore", "Make the first directory of a new cluster from old data",
                   "  homonym restore monday.backup --data-dir /var/lib/homonym --size 3",
                   [this] { return restore_command(restore_); });
    command.add_option("FROM", restore_.from, "A backup, or the directory of a stopped node")
        ->type_name("")
        ->required();
    command.add_option("--data-dir", restore_.data_dir, "New, or empty")
        ->type_name("DIR")
        ->required();
    add_count(command, "--size", restore_.size, node_limits::voters,
              "The voters of the new cluster")
        ->required();
    add_text(command, "--cluster", restore_.cluster, "NAME", "Its name (default: as before)");
    add_json(command, restore_.json);
  }

  command_table& table_;
  node_arguments node_;
  plugin_arguments slice_plugins_;
  client_arguments client_;
  lock_arguments lock_{client_, table_.wrapped_command};
  restore_arguments restore_;
};

} // namespace

std::shared_ptr<void> declare_cluster_commands(command_table& table) {
  return std::make_shared<cluster_commands>(table);
}

} // namespace homonym
