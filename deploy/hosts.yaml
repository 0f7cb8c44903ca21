# Three hosts, so that the lab survives the loss of any one broker. docs/deployment.md walks through it:
#   multidrop compose aesl tieline --plan deploy/hosts.yaml --out bundles
format: 1
hosts:
  control-room:
    address: 192.0.2.10
    runs: [dashboard, aesl/wire, aesl/master, tieline/wire, tieline/host]
  battery-lab:
    address: 192.0.2.20
    runs: [aesl/station-*]
  airfield:
    address: 192.0.2.30
    runs: [tieline/wallops]
