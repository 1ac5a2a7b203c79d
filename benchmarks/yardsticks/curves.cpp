// Speed yardstick and second opinion for the exact solver: the start-time curves of docs/reference/algorithms.md.
//
//   g++ -std=c++17 -O3 -march=native -o curves curves.cpp
//
// Input: any number of instances, each a job count and then one "processing due" pair per job.
// Output: one line per instance, "optimum cpu_seconds job_sets segments".
// It returns the value only, on one thread, with no limits and no input checks.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <deque>
#include <numeric>
#include <unordered_map>
#include <vector>

using Time = long long;
constexpr Time INF = INT64_MAX / 8;
constexpr int EMPTY = -1;

struct Job {
  Time due, processing;
  bool operator<(const Job& o) const { return due != o.due ? due < o.due : processing < o.processing; }
};

// The value is offset + slope * t for every integer t from `start` up to the next segment.
struct Segment { Time start, offset, slope; };
using Curve = std::vector<Segment>;

// One position of the longest job, eligible for start times lo..hi. That job ends at t + shift.
struct Split { int before, after; Time lo, hi, shift; };

// The jobs first..last in due-date order that rank no higher than `longest`.
struct JobSet {
  int first, last, longest;
  Time lo, hi;
  int uses = 0;
  std::vector<Split> splits;
  Curve curve;
};

class Solver {
 public:
  explicit Solver(std::vector<Job> all) : jobs(std::move(all)), n(jobs.size()), by_rank(n), rank(n), level(n) {
    std::sort(jobs.begin(), jobs.end());
    std::iota(by_rank.begin(), by_rank.end(), 0);
    std::stable_sort(by_rank.begin(), by_rank.end(),
                     [&](int a, int b) { return jobs[a].processing < jobs[b].processing; });
    for (int r = 0; r < n; r++) rank[by_rank[r]] = r;
  }

  Time optimum() {
    if (n == 0) return 0;
    reach(0, n - 1, n - 1, 0, 0);
    for (int r = n - 1; r >= 0; r--)
      for (int s : level[r]) find_splits(sets[s]);
    for (int r = 0; r < n; r++)
      for (int s : level[r]) build_curve(sets[s]);
    return sets[0].curve[0].offset;
  }

  std::deque<JobSet> sets;
  long long segments = 0;

 private:
  // Registers that a set can start at lo..hi, and returns its index.
  int reach(int first, int last, int top_rank, Time lo, Time hi) {
    auto [it, is_new] = index.try_emplace((int64_t(first) * n + last) * n + top_rank, sets.size());
    if (is_new) {
      sets.push_back({first, last, by_rank[top_rank], lo, hi});
      level[top_rank].push_back(it->second);
    }
    JobSet& set = sets[it->second];
    set.lo = std::min(set.lo, lo);
    set.hi = std::max(set.hi, hi);
    set.uses++;
    return it->second;
  }

  void find_splits(JobSet& set) {
    members.clear();
    int k = 0;
    for (int j = set.first, top = rank[set.longest]; j <= set.last; j++) {
      if (j == set.longest) k = members.size();
      if (rank[j] <= top) members.push_back(j);
    }
    int m = members.size();
    top_after.assign(m + 1, -1);
    for (int r = m - 1; r > k; r--) top_after[r] = std::max(top_after[r + 1], rank[members[r]]);

    Time shift = 0, must_exceed = -INF;
    int top_before = -1;
    for (int r = 0; r < m; r++) {
      const Job& job = jobs[members[r]];
      shift += job.processing;
      if (r != k) top_before = std::max(top_before, rank[members[r]]);
      if (r < k) continue;
      if (r > k) must_exceed = std::max(must_exceed, job.due + job.processing);
      Time lo = std::max(set.lo, must_exceed + 1 - shift);
      Time hi = r + 1 < m ? std::min(set.hi, jobs[members[r + 1]].due - shift) : set.hi;
      if (lo > hi) continue;
      int before = r == 0 ? EMPTY : reach(members[k == 0], members[r > k ? r : k - 1], top_before, lo, hi);
      int after = r + 1 == m ? EMPTY : reach(members[r + 1], members[m - 1], top_after[r + 1], lo + shift, hi + shift);
      set.splits.push_back({before, after, lo, hi, shift});
    }
  }

  void build_curve(JobSet& set) {
    set.curve = {{set.lo, INF, 0}};
    for (const Split& split : set.splits) {
      lower_envelope(set, split);
      for (int child : {split.before, split.after})
        if (child != EMPTY && --sets[child].uses == 0) Curve().swap(sets[child].curve);
    }
    segments += set.curve.size();
  }

  // curve(t) = min(curve(t), before(t) + the longest job's tardiness + after(t + shift)) on lo..hi.
  void lower_envelope(JobSet& set, const Split& split) {
    static const Curve zero = {{-INF, 0, 0}};
    const Curve& a = split.before == EMPTY ? zero : sets[split.before].curve;
    const Curve& b = split.after == EMPTY ? zero : sets[split.after].curve;
    Curve& f = set.curve;
    size_t i = locate(a, split.lo), j = locate(b, split.lo + split.shift), u = locate(f, split.lo), first = u;
    Time late_from = jobs[set.longest].due - split.shift;

    merged.clear();
    if (f[u].start < split.lo) merged.push_back(f[u]);
    for (Time t = split.lo; t <= split.hi;) {
      Time next_a = next_start(a, i), next_b = next_start(b, j) - split.shift, next_f = next_start(f, u);
      bool late = t >= late_from;
      Time next = std::min({next_a, next_b, next_f, split.hi + 1, late ? INF : late_from});
      Time offset = a[i].offset + b[j].offset + b[j].slope * split.shift - (late ? late_from : 0);
      Time slope = a[i].slope + b[j].slope + late;
      Time tilt = slope - f[u].slope;
      Time at_start = offset - f[u].offset + tilt * t, at_end = at_start + tilt * (next - 1 - t);
      if (at_start >= 0 && at_end >= 0) {
        emit(t, f[u].offset, f[u].slope);
      } else if (at_start <= 0 && at_end <= 0) {
        emit(t, offset, slope);
      } else if (at_start < 0) {
        emit(t, offset, slope);
        emit(t + (tilt - at_start - 1) / tilt, f[u].offset, f[u].slope);
      } else {
        emit(t, f[u].offset, f[u].slope);
        emit(t + (at_start - tilt - 1) / -tilt, offset, slope);
      }
      t = next;
      i += next_a == t, j += next_b == t, u += next_f == t;
    }
    if (split.hi < set.hi) emit(split.hi + 1, f[u].offset, f[u].slope);
    f.insert(f.erase(f.begin() + first, f.begin() + u + 1), merged.begin(), merged.end());
  }

  void emit(Time start, Time offset, Time slope) {
    if (merged.empty() || merged.back().offset != offset || merged.back().slope != slope)
      merged.push_back({start, offset, slope});
  }

  static size_t locate(const Curve& c, Time t) {
    return std::upper_bound(c.begin(), c.end(), t, [](Time x, const Segment& s) { return x < s.start; }) - c.begin() - 1;
  }

  static Time next_start(const Curve& c, size_t i) { return i + 1 < c.size() ? c[i + 1].start : INF; }

  std::vector<Job> jobs;
  int n;
  std::vector<int> by_rank, rank;       // by processing time, ties by due-date position
  std::vector<std::vector<int>> level;  // sets by the rank of their longest job
  std::unordered_map<int64_t, int> index;
  std::vector<int> members, top_after;  // scratch
  Curve merged;                         // scratch
};

int main() {
  for (int n; std::scanf("%d", &n) == 1;) {
    std::vector<Job> jobs(n);
    for (Job& job : jobs)
      if (std::scanf("%lld %lld", &job.processing, &job.due) != 2) return 1;
    std::clock_t begin = std::clock();
    Solver solver(std::move(jobs));
    Time value = solver.optimum();
    std::printf("%lld %.4f %zu %lld\n", value, double(std::clock() - begin) / CLOCKS_PER_SEC, solver.sets.size(), solver.segments);
    std::fflush(stdout);
  }
}
