#pragma once

#include <future>
#include <map>

#include <homonym/internal/actors/router/real_time_pacer.hpp>
#include <homonym/internal/runtime/cluster/network/mesh_router.hpp>
#include <homonym/internal/runtime/lab/check/judge.hpp>
#include <homonym/internal/runtime/trials/slices/slice.hpp>
#include <homonym/internal/runtime/trials/slices/slice_frames.hpp>

namespace homonym {

/// The simulator's router, in real time, with a mesh to the routers of the other slices.
class slice_router final : public mesh_service, private supervisor, private uplink {
public:
  slice_router(const scenario& described, const slice_options& options);

  std::future<std::optional<end_reason>> ending() { return ending_.get_future(); }
  void fail(const std::exception_ptr& failure);

  void start(mesh_host& host) override;
  void linked(peer_id peer) override;
  void unlinked(peer_id peer) override;
  void heard(peer_id peer, std::string_view payload) override;
  void reported(process_number process, std::vector<effect>&& done) override;
  void tick() override;
  duration work() override;

private:
  void observe(const event& happened) override;
  bool wants_traffic() const override;
  bool settled_since(duration moment) const override { return judge_.settled_since(moment); }
  bool interrupted(duration now, std::uint64_t deliveries) override;

  const process_list& hosted() const override { return options_.hosted; }
  void ship(const shipment& leaving) override;
  void die() override;

  void take_standing(peer_id peer, slice_standing theirs);
  void take_shipment(shipment arrived);
  void follow(event elsewhere);
  process_list unhosted() const;
  void consider_beginning();
  void conclude(const events::ended& ended);
  void give_ending(std::optional<end_reason> reason);

  const world& plan_;
  const slice_options& options_;
  run_header header_;
  judge judge_;
  mesh_host* host_ = nullptr;
  std::optional<router> router_;
  std::optional<real_time_pacer> pacer_;

  std::map<peer_id, slice_standing> others_;
  std::map<peer_id, process_list> presumed_crashed_;
  bool sees_everyone_ = false;
  std::size_t last_told_missing_ = 0;
  duration begins_at_ = never;
  duration leaves_at_ = never;
  bool dies_ = false;
  std::optional<end_reason> reason_;
  bool has_ended_ = false;
  std::promise<std::optional<end_reason>> ending_;
};

} // namespace homonym
