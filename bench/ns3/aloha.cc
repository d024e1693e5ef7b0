// Buffered slotted Aloha with K-exponential backoff on ns-3's event core, as a
// baseline for speed. It uses no radio or packet objects, which would only slow it.
//
//   aloha-ns3 NODES LOAD Q CUTOFF SLOTS   prints successes, attempts and busy node-slots
//
// Slot t has two instants: nodes send at time 2t, and the channel settles at 2t+1.

#include <ns3/priority-queue-scheduler.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

using ns3::Simulator;
using ns3::TimeStep;

class Network {
 public:
  Network(int64_t nodes, double load, double q, int64_t cutoff, int64_t slots)
      : nodes_(nodes), q_(q), cutoff_(cutoff), slots_(slots), meanGap_(MeanWait(load / nodes)) {}

  void Run() {
    nextCell_ = Draw(meanGap_);
    Simulator::Schedule(TimeStep(2 * (nextCell_ / nodes_.size())), &Network::Arrive, this);
    Simulator::Stop(TimeStep(2 * slots_));
    Simulator::Run();
    std::printf("%ld %ld %ld\n", successes_, attempts_, busySlots_);
    Simulator::Destroy();
  }

 private:
  struct Node {
    int32_t packets = 0, phase = 0;
  };

  static double MeanWait(double chance) { return -1 / std::log1p(-chance); }
  static int64_t Slot() { return Simulator::Now().GetTimeStep() / 2; }
  int64_t Draw(double mean) { return std::fmin(1e17, -std::log(uniform_->GetValue()) * mean); }

  // One stream serves all nodes: it counts (slot, node) pairs.
  void Arrive() {
    const int64_t n = nodes_.size(), slot = nextCell_ / n, node = nextCell_ % n;
    if (++nodes_[node].packets == 1) {
      busySlots_ += slots_ - slot;
      Send(node);
    }
    nextCell_ += 1 + Draw(meanGap_);
    Simulator::Schedule(TimeStep(2 * (nextCell_ / n - slot)), &Network::Arrive, this);
  }

  void Send(int32_t node) {
    if (senders_.empty()) Simulator::Schedule(TimeStep(1), &Network::Settle, this);
    senders_.push_back(node);
  }

  void Settle() {
    attempts_ += senders_.size();
    if (senders_.size() == 1) {
      Deliver(senders_[0]);
    } else {
      for (int32_t node : senders_) BackOff(node);
    }
    senders_.clear();
  }

  void Deliver(int32_t node) {
    ++successes_;
    nodes_[node].phase = 0;
    if (--nodes_[node].packets > 0) {
      Simulator::Schedule(TimeStep(1), &Network::Send, this, node);
    } else {
      busySlots_ -= slots_ - Slot() - 1;
    }
  }

  void BackOff(int32_t node) {
    int32_t& phase = nodes_[node].phase;
    if (phase < cutoff_) ++phase;
    while (meanWait_.size() <= size_t(phase)) meanWait_.push_back(MeanWait(std::pow(q_, meanWait_.size())));
    Simulator::Schedule(TimeStep(1 + 2 * Draw(meanWait_[phase])), &Network::Send, this, node);
  }

  std::vector<Node> nodes_;
  const double q_;
  const int64_t cutoff_, slots_;
  const double meanGap_;
  std::vector<double> meanWait_;  // by phase
  std::vector<int32_t> senders_;
  ns3::Ptr<ns3::UniformRandomVariable> uniform_ = ns3::CreateObject<ns3::UniformRandomVariable>();
  int64_t nextCell_ = 0, successes_ = 0, attempts_ = 0, busySlots_ = 0;
};

int main(int argc, char** argv) {
  if (argc != 6) {
    std::fprintf(stderr, "usage: %s NODES LOAD Q CUTOFF SLOTS\n", argv[0]);
    return 2;
  }
  Simulator::SetScheduler(ns3::ObjectFactory("ns3::PriorityQueueScheduler"));
  Network(std::atoll(argv[1]), std::atof(argv[2]), std::atof(argv[3]), std::atoll(argv[4]), std::atoll(argv[5])).Run();
}
