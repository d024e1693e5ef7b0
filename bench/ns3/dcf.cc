// 802.11a on ns-3's full Wi-Fi stack, as a baseline for speed. Stations beside one
// sink send it 1,500 bytes at 54 Mb/s, with no RTS.
//
//   dcf-ns3 STATIONS PACKETS_PER_SECOND SECONDS   prints successes and attempts
//
// A rate of 0 keeps every station's queue from emptying.

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/mobility-helper.h>
#include <ns3/packet.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-mac-helper.h>
#include <ns3/wifi-mac-queue.h>
#include <ns3/wifi-mac.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-phy.h>
#include <ns3/yans-wifi-helper.h>

#include <cstdio>
#include <cstdlib>

using namespace ns3;

class Cell {
 public:
  Cell(uint32_t stations, double rate) : rate_(rate) {
    Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(Hours(1)));
    NodeContainer nodes(stations + 1);
    MobilityHelper().Install(nodes);  // all at one spot, so that none is captured

    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue("OfdmRate54Mbps"));
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(false));
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes);

    sink_ = devices.Get(stations)->GetAddress();
    devices.Get(stations)->SetReceiveCallback(MakeCallback(&Cell::Receive, this));
    for (uint32_t i = 0; i < stations; ++i) {
      auto station = DynamicCast<WifiNetDevice>(devices.Get(i));
      station->GetPhy()->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&Cell::CountAttempt, this));
      Simulator::Schedule(Gap(), &Cell::Arrive, this, station);
    }
  }

  void Run(double seconds) {
    Simulator::Stop(Seconds(seconds));
    Simulator::Run();
    std::printf("%ld %ld\n", successes_, attempts_);
    Simulator::Destroy();
  }

 private:
  static constexpr uint32_t kPayload = 1500, kStocked = 8;
  static constexpr uint16_t kProtocol = 0x88b5;  // reserved for experiments

  // A saturated station is restocked before it could have sent kStocked packets.
  Time Gap() { return Seconds(rate_ > 0 ? gaps_->GetValue(1 / rate_, 0) : 2e-3); }

  void Arrive(Ptr<WifiNetDevice> station) {
    if (rate_ > 0) Send(station);
    while (rate_ == 0 && station->GetMac()->GetTxopQueue(AC_BE_NQOS)->GetNPackets() < kStocked) Send(station);
    Simulator::Schedule(Gap(), &Cell::Arrive, this, station);
  }

  void Send(Ptr<WifiNetDevice> station) { station->Send(Create<Packet>(kPayload), sink_, kProtocol); }
  void CountAttempt(Ptr<const Packet>, double) { ++attempts_; }
  bool Receive(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address&) { return ++successes_; }

  const double rate_;
  Address sink_;
  Ptr<ExponentialRandomVariable> gaps_ = CreateObject<ExponentialRandomVariable>();
  int64_t successes_ = 0, attempts_ = 0;
};

int main(int argc, char** argv) {
  if (argc != 4) {
    std::fprintf(stderr, "usage: %s STATIONS PACKETS_PER_SECOND SECONDS\n", argv[0]);
    return 2;
  }
  Cell(std::atoi(argv[1]), std::atof(argv[2])).Run(std::atof(argv[3]));
}
