#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#define EIGEN_RUNTIME_NO_MALLOC
#undef NDEBUG  // Eigen reports a forbidden allocation, or a bad index, by an assertion

#include <doctest/doctest.h>

#include <atomic>
#include <cstdlib>
#include <drudefit/detail/nonnegative.hpp>
#include <drudefit/detail/ringing.hpp>
#include <drudefit/drudefit.hpp>
#include <random>
#include <thread>

using namespace drudefit;
using Complex = std::complex<double>;
using doctest::Approx;

namespace {

std::atomic<long> allocations{0};

const Model kMetal{2, {0.08}, {900}, {{2.7, -0.3}, {4.2, -0.7}}, {{0.1, 1.5}, {0.2, 3}}, 0};
// Its second weight makes Im eps negative above the line.
const Model kWithGain{0.5, {0.08}, {900}, {{2.7, -0.3}, {4.2, -0.7}}, {{0.1, 1.5}, {-1.5, 1}}, 0};

Spectrum sample(const Model& model, int points, double noise = 0) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> draw(-noise, noise);
  std::vector<double> energy;
  std::vector<Complex> eps;
  for (int j = 0; j < points; ++j) {
    energy.push_back(0.6 + 6.0 * j / points);
    eps.push_back(model.eps(energy.back()) * Complex{1 + draw(random), draw(random)});
  }
  return Spectrum::from_eps(energy, eps);
}

Options shape(bool passive) {
  Options options;
  options.drude = 1;
  options.lorentz = 2;
  options.passive = passive;
  return options;
}

std::vector<double> guess(const Objective& objective) {
  return objective.pack({0.1}, {{2.5, -0.4}, {4.5, -0.9}});
}

double misfit(const Model& model, const Spectrum& data) {
  double sum = 0;
  for (std::size_t j = 0; j < data.size(); ++j) {
    const Complex off = model.eps(data.energy()[j]) - data.eps()[j];
    sum += std::norm(Complex{off.real() / data.error_real()[j], off.imag() / data.error_imag()[j]});
  }
  return std::sqrt(sum / static_cast<double>(2 * data.size()));
}

}  // namespace

EIGEN_DONT_INLINE void* operator new(std::size_t size, const std::nothrow_t&) noexcept {
  ++allocations;
  return std::malloc(size ? size : 1);
}
EIGEN_DONT_INLINE void* operator new(std::size_t size) {
  if (void* memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}
EIGEN_DONT_INLINE void operator delete(void* memory) noexcept { std::free(memory); }
EIGEN_DONT_INLINE void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }

TEST_CASE("a spectrum sorts its rows and propagates errors") {
  const auto data = Spectrum::from_nk({2, 1}, {3, 1.5}, {4, 0}, {0.1, 0.1}, {0.2, 0.2});
  CHECK(data.energy() == std::vector<double>{1, 2});
  CHECK(data.eps()[1] == Complex{-7, 24});
  CHECK(data.error_real()[1] == Approx(2 * std::hypot(0.3, 0.8)));
  CHECK(data.error_imag()[1] == Approx(2 * std::hypot(0.4, 0.6)));
  CHECK(Spectrum::from_eps({1}, {{3, 4}}).error_real()[0] == 5);
  CHECK(energy_from_um(1) == Approx(1.239841984).epsilon(1e-9));
}

TEST_CASE("a model evaluates to the textbook forms") {
  const Complex i(0, 1);
  CHECK(std::abs(Model{1, {0.1}, {810}, {}, {}, 0}.eps(2) - (1.0 - 81.0 / (4.0 + 0.2 * i))) <
        1e-12);
  const Model debye{3, {1e-3}, {-0.07}, {}, {}, 0.07};
  CHECK(std::abs(debye.eps(1e-12) - (3.0 + 70.0 / (1.0 - 1e-9 * i))) < 1e-12);
  CHECK(debye.order() == 1);
  CHECK(kMetal.order() == 6);
}

TEST_CASE("the gradient matches finite differences and S matches the model") {
  for (const int points : {3, 49, 700, 6000}) {
    for (const bool passive : {false, true}) {
      CAPTURE(points);
      CAPTURE(passive);
      const Spectrum data = sample(kWithGain, points, 0.02);
      Objective objective(data, shape(passive));
      std::vector<double> x = guess(objective), gradient(x.size()), none;
      objective(x, gradient);
      const Solution solution = objective.solve(x);
      CHECK(std::abs(solution.S - misfit(solution.model, data)) < 1e-8);
      CHECK(solution.residuals.size() == data.size());
      if (passive) CHECK(gain_bands(solution.model).empty());
      for (std::size_t i = 0; i < x.size() && points > 3; ++i) {
        std::vector<double> up = x, down = x;
        up[i] += 1e-4;
        down[i] -= 1e-4;
        const double slope = (objective(up, none) - objective(down, none)) / 2e-4;
        CHECK(gradient[i] == Approx(slope).epsilon(passive ? 1e-3 : 1e-5));
      }
    }
  }
}

TEST_CASE("a descent recovers a model") {
  Objective objective(sample(kMetal, 80), shape(true));
  const DescentSummary end = descend(objective, guess(objective));
  const Solution solution = objective.solve(end.x);
  CHECK(end.stop == Stop::kConverged);
  CHECK(solution.S < 1e-10);
  CHECK(std::abs(solution.model.poles[1] - kMetal.poles[1]) < 1e-7);
  CHECK(std::abs(solution.model.sigma[0] - kMetal.sigma[0]) < 1e-7);
}

TEST_CASE("a descent says why it stopped") {
  Objective objective(sample(kMetal, 80, 0.05), shape(false));
  DescentOptions brief, raced;
  brief.max_evaluations = 2;
  raced.rival = -100;
  CHECK(descend(objective, guess(objective), brief).stop == Stop::kEvaluationLimit);
  CHECK(descend(objective, guess(objective), raced).stop == Stop::kOutrun);
}

TEST_CASE("the edges of a gain band are zeros of the loss") {
  CHECK(gain_bands(kMetal).empty());
  const std::vector<Band> bands = gain_bands(kWithGain);
  REQUIRE(bands.size() == 1);
  CHECK(kWithGain.eps(bands[0].low * (1 - 1e-9)).imag() > 0);
  CHECK(kWithGain.eps(bands[0].low * (1 + 1e-9)).imag() < 0);
  CHECK(std::isinf(bands[0].high));
}

TEST_CASE("every kind of term ends passive from random starts") {
  std::mt19937 random(7);
  const auto draw = [&] { return std::exp(std::uniform_real_distribution<double>(-3, 2)(random)); };
  for (int round = 0; round < 60; ++round) {
    CAPTURE(round);
    Options options = shape(true);
    options.drude = round % 3;
    options.lorentz = round % 7;
    options.debye = round % 4 == 0;
    options.ohm = round % 5 == 0;
    options.damping = static_cast<Damping>(round / 20);
    options.lineshape = round % 2 || round >= 40 ? Lineshape::kClassical : Lineshape::kGeneral;
    if (round % 6 == 0) options.eps_inf = 1.5;
    const std::vector<Spectrum> data{sample(kWithGain, 10 + 7 * round, 0.1), sample(kMetal, 30)};
    Objective objective(data, options);
    std::vector<double> x(objective.size());
    for (double& value : x) value = std::log(draw());
    x = descend(objective, x).x;
    for (std::size_t index = 0; index < data.size(); ++index) {
      const Solution solution = objective.solve(x, index);
      CHECK(gain_bands(solution.model).empty());
      CHECK(solution.model.eps_inf >= 1);
      CHECK(misfit(solution.model, data[index]) == Approx(solution.S).epsilon(1e-5));
    }
  }
}

TEST_CASE("an evaluation allocates nothing") {
  for (const int points : {49, 6000}) {
    Objective objective(sample(kWithGain, points, 0.02), shape(true));
    std::vector<double> x = guess(objective), gradient = x;
    const std::vector<double> singular = objective.pack({0.1}, {{3, -0.4}, {3, -0.4}});
    const long before = allocations;
    Eigen::internal::set_is_malloc_allowed(false);
    const double sum = objective(x, gradient) + objective(singular, gradient);
    Eigen::internal::set_is_malloc_allowed(true);
    const long made = allocations - before;
    CHECK(made == 0);
    CHECK(std::isfinite(sum));
  }
}

TEST_CASE("separate objects are safe on separate threads") {
  const Spectrum data = sample(kWithGain, 400, 0.02);
  const auto fit = [&] {
    Objective objective(data, shape(true));
    return objective.solve(descend(objective, guess(objective)).x).S;
  };
  std::vector<double> results(4);
  std::vector<std::thread> threads;
  for (double& result : results) threads.emplace_back([&] { result = fit(); });
  for (std::thread& thread : threads) thread.join();
  CHECK(results == std::vector<double>(4, fit()));
}

TEST_CASE("bad arguments throw") {
  using Bad = std::invalid_argument;
  const Spectrum data = sample(kMetal, 20);
  Objective objective(data, shape(false));
  Options negative;
  negative.lorentz = -1;
  std::vector<double> none, brief(2);
  CHECK_THROWS_WITH_AS(Spectrum::from_eps({}, {}), "the data are empty; give at least one point",
                       Bad);
  CHECK_THROWS_AS(Spectrum::from_eps({1, 2}, {1.0}), Bad);
  CHECK_THROWS_AS(Spectrum::from_eps({-1}, {1.0}), Bad);
  CHECK_THROWS_AS(Spectrum::from_nk({1}, {NAN}, {0}), Bad);
  CHECK_THROWS_AS(Spectrum::from_nk({1}, {1}, {0}, {0}, {0}), Bad);
  CHECK_THROWS_AS(Objective(data, negative), Bad);
  CHECK_THROWS_AS(objective.pack({0.1}, {{1, 1}, {2, -1}}), Bad);
  CHECK_THROWS_AS(objective(brief, none), Bad);
  CHECK_THROWS_AS(objective(guess(objective), brief), Bad);
  CHECK_THROWS_AS(objective(std::vector<double>(5, NAN), none), Bad);
  CHECK_THROWS_AS(objective.solve(guess(objective), 1), Bad);
  CHECK_THROWS_AS(descend(objective, brief), Bad);
  CHECK_THROWS_AS(gain_bands(Model{1, {-1}, {1}, {}, {}, 0}), Bad);
}

TEST_CASE("a line that hides between two samples is found there") {
  const Spectrum data = sample(kMetal, 100);
  Model hiding = kMetal;
  const auto bulges = [&] {
    return detail::RingingSearch(hiding, data.energy().data(), data.eps().data(), data.size())
        .run(1);
  };
  CHECK(bulges().empty());
  hiding.poles.emplace_back(3.63, -1e-6);
  hiding.sigma.emplace_back(0, 1e-5);
  REQUIRE(bulges().size() == 1);
  CHECK(bulges()[0].interval == 50);
  CHECK(bulges()[0].energy == Approx(3.63));
}

TEST_CASE("non-negative least squares leaves out a column that would be negative") {
  const auto found =
      detail::fit_nonnegative(Eigen::MatrixXd::Identity(3, 3), Eigen::Vector3d(2, -1, 5));
  CHECK(found == std::vector<double>{2, 0, 5});
}
