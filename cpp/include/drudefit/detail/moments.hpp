// H and B in time proportional to N L, not N L^2.
//
// The product of two basis functions is a rational function, so it splits into partial fractions:
// one multiple of each section's own basis. The sum of that product over the data then follows
// from sums of single basis functions. This cancels where poles are close or far from the data, so
// the loss of precision is bounded and returned.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "cholesky.hpp"
#include "samples.hpp"
#include "sections.hpp"

namespace drudefit::detail {

class Moments {
 public:
  explicit Moments(Index sections)
      : sums_((kSums * sections + kDataSums) * kLanes), own_(static_cast<std::size_t>(sections)) {}

  void sum_over(Samples& samples, const Sections& sections) {
    const Index count = sections.count();
    samples.for_each_block(sections, [&](const Block& block) {
      for (Index k = 0; k < count; ++k) add_section(block, k);
      add_data(block, count);
    });
  }

  void add(const Moments& other) { sums_ += other.sums_; }

  // Writes H, with B and the data's size as one more row. Returns by how much, at worst, the
  // rounding error of an entry exceeds that of a direct sum; NaN or infinity if poles coincide.
  double fill(const Sections& sections, Cholesky& system) {
    const Index count = sections.count(), last = sections.weights();
    const auto total = [&](Index k, Index i) {
      return Lanes::load(&sums_[(kSums * k + i) * kLanes]).sum();
    };
    const auto set = [&](Index row, Index column, double value) {
      if (row != kNone && column != kNone) system(row, column) = value;
    };

    const Index constant = sections.free_eps_inf() ? 0 : kNone;
    set(constant, constant, total(count, kRealWeight));
    set(last, constant, total(count, kRealData));
    set(last, last, total(count, kDataSize));
    const double real_weight = total(count, kRealWeight), imag_weight = total(count, kImagWeight);
    for (Index k = 0; k < count; ++k) {
      const Index a = sections[k].a, b = sections[k].b;
      const double width = sections[k].width;
      const Two real2{total(k, kRealTT), square(width) * total(k, kRealPP)};
      const Two imag2{square(width) * total(k, kImagQQ), total(k, kImagTT)};
      Own& mine = own_[static_cast<std::size_t>(k)];
      const Two real{total(k, kRealT), width * total(k, kRealP)};
      const Two imag{width * total(k, kImagQ), -total(k, kImagT)};
      for (std::size_t i = 0; i < 2; ++i) {  // the sizes are Cauchy-Schwarz bounds
        mine.real[i] = {real[i], std::sqrt(real_weight * real2[i])};
        mine.imag[i] = {imag[i], std::sqrt(imag_weight * imag2[i])};
        mine.inverse_norm[i] = 1 / std::sqrt(real2[i] + imag2[i]);
      }
      set(a, constant, real[0]);
      set(b, constant, real[1]);
      set(a, a, real2[0] + imag2[0]);
      set(b, a, width * (total(k, kRealTP) - total(k, kImagTQ)));
      set(b, b, real2[1] + imag2[1]);
      set(last, a, total(k, kDataRealT) + width * total(k, kDataImagQ));
      set(last, b, width * total(k, kDataRealP) - total(k, kDataImagT));
    }

    double loss = 1;
    for (Index k = 0; k < count; ++k) {
      const Own& mine = own_[static_cast<std::size_t>(k)];
      for (Index l = 0; l < k; ++l) {
        const Own& theirs = own_[static_cast<std::size_t>(l)];
        const Part here = part(sections[k], mine, sections[l]),
                   there = part(sections[l], theirs, sections[k]);
        for (std::size_t i = 0; i < 2; ++i) {
          for (std::size_t j = 0; j < 2; ++j) {
            const Index row = i ? sections[k].b : sections[k].a,
                        column = j ? sections[l].b : sections[l].a;
            if (row == kNone || column == kNone) continue;
            const Bounded entry = here[i][j] + there[j][i];
            system(row, column) = entry.value;
            const double size = entry.size * mine.inverse_norm[i] * theirs.inverse_norm[j];
            if (!std::isfinite(size)) return size;
            loss = std::max(loss, size);
          }
        }
      }
    }
    return loss;
  }

 private:
  // Sums with the squared weight of one part, over t, q and p = u q, their products, and the data.
  enum Sum {
    kRealT,
    kRealP,
    kRealTT,
    kRealTP,
    kRealPP,
    kDataRealT,
    kDataRealP,
    kImagT,
    kImagQ,
    kImagTT,
    kImagTQ,
    kImagQQ,
    kDataImagT,
    kDataImagQ,
    kSums
  };
  enum DataSum { kRealWeight, kImagWeight, kRealData, kDataSize, kDataSums };

  // A number, and what it would be if nothing in it had cancelled: the scale of its error.
  struct Bounded {
    double value, size;
    friend Bounded operator+(Bounded a, Bounded b) { return {a.value + b.value, a.size + b.size}; }
    friend Bounded operator*(Bounded a, Bounded b) { return {a.value * b.value, a.size * b.size}; }
    friend Bounded operator*(double a, Bounded b) { return {a * b.value, std::abs(a) * b.size}; }
  };
  struct Linear {
    Bounded alpha, beta;
  };
  // Index 0 is the basis function of the weight a, and 1 that of b.
  using Two = std::array<double, 2>;
  using Part = std::array<std::array<Bounded, 2>, 2>;
  struct Own {
    std::array<Bounded, 2> real, imag;  // weighted sums over the data
    Two inverse_norm;
  };

  // One part at a time, so that the sums and their operands fit 16 registers.
  void add_section(const Block block, Index k) {
    add_part<true>(block, k);
    add_part<false>(block, k);
  }

  template <bool Real>
  void add_part(const Block block, Index k) {
    Accumulators<kImagT> sum(&sums_[(kSums * k + (Real ? kRealT : kImagT)) * kLanes], block.first);
    for (Index v = 0; v < block.size; ++v) {
      const Lanes t = block.t(k, v), p = Real ? block.q(k, v) * block(Block::kU, v) : block.q(k, v);
      const Lanes weight = block(Real ? Block::kWeightReal2 : Block::kWeightImag2, v);
      const Lanes data = block(Real ? Block::kReal : Block::kImag, v);
      const Lanes wt = weight * t, wp = weight * p;
      sum[kRealT] += wt;
      sum[kRealP] += wp;
      sum[kRealTT] += wt * t;
      sum[kRealTP] += wt * p;
      sum[kRealPP] += wp * p;
      sum[kDataRealT] += wt * data;
      sum[kDataRealP] += wp * data;
    }
    sum.save();
  }

  void add_data(const Block block, Index count) {
    Accumulators<kDataSums> sum(&sums_[kSums * count * kLanes], block.first);
    for (Index v = 0; v < block.size; ++v) {
      const Lanes real = block(Block::kWeightReal2, v), imag = block(Block::kWeightImag2, v);
      const Lanes y = block(Block::kReal, v), z = block(Block::kImag, v);
      sum[kRealWeight] += real;
      sum[kImagWeight] += imag;
      sum[kRealData] += real * y;
      sum[kDataSize] += real * y * y + imag * z * z;
    }
    sum.save();
  }

  // What the poles of section `s` contribute to its products with `other`. With z = -i w, the
  // basis of s is {1, z} / D(z), D = w0^2 + width z + z^2, and the coefficients of its partial
  // fraction are the other's basis function times {1, z}, reduced modulo D to alpha + beta z.
  static Part part(const Section& s, const Own& own, const Section& other) {
    const double w2 = square(s.w0), width = s.width;
    const auto times = [&](const Linear& x, const Linear& y) {
      const Bounded both = x.beta * y.beta;
      return Linear{x.alpha * y.alpha + -w2 * both,
                    x.alpha * y.beta + x.beta * y.alpha + -width * both};
    };
    const auto inverse = [&](const Linear& x) {
      const Bounded conjugate = x.alpha + -width * x.beta;
      const Bounded norm = x.alpha * conjugate + w2 * (x.beta * x.beta);
      const double reciprocal = 1 / norm.value;
      const Bounded scale{reciprocal, norm.size * reciprocal * reciprocal};
      return Linear{conjugate * scale, -1 * (x.beta * scale)};
    };
    const auto exact = [](double alpha, double beta) {
      return Linear{{alpha, std::abs(alpha)}, {beta, std::abs(beta)}};
    };
    const double shift = (other.w0 - s.w0) * (other.w0 + s.w0);
    const Linear q = times(inverse(exact(shift, other.width - width)),
                           inverse(exact(shift, -other.width - width)));
    const Linear t = times(exact(shift, -width), q),
                 wq{other.width * q.alpha, other.width * q.beta};
    const Linear reals[] = {t, times(exact(w2, width), wq)},
                 imags[] = {wq, {-1 * t.alpha, -1 * t.beta}};

    const auto summed = [](const Linear& x, const std::array<Bounded, 2>& sums) {
      return x.alpha * sums[0] + x.beta * sums[1];
    };
    const auto times_z = [&](const Linear& x) {
      return Linear{-w2 * x.beta, x.alpha + -width * x.beta};
    };
    Part result;
    for (std::size_t j = 0; j < 2; ++j) {
      result[0][j] = summed(reals[j], own.real) + summed(imags[j], own.imag);
      result[1][j] = summed(times_z(reals[j]), own.real) + summed(times_z(imags[j]), own.imag);
    }
    return result;
  }

  Vector sums_;
  std::vector<Own> own_;
};

}  // namespace drudefit::detail
