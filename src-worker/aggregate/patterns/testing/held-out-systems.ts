import type { System } from "./generate.ts";

/** Systems that no rule was tuned on. Once one has prompted a change, it belongs with the tuning systems. */
export const HELD_OUT_SYSTEMS: Record<string, System> = {
  "mail server": {
    layout: "%date%T%clock%.%ms%+01:00 %machine% mail/%few%[%n%]: %msg%",
    templates: `
      %hex%: to=<%user%@%host%>, relay=%host%[%ip%]:25, delay=%float%, status=sent (250 queued as %hex%)
      connect from %host%[%ip%]
      disconnect from %host%[%ip%] hello=%n% quit=%n%
      %hex%: removed
      %hex%: from=<%user%@%host%>, size=%n%, rcpts=%n% (queue active)
      lost the link after GREETING from %host%[%ip%]
      %hex%: to=<%user%@%host%>, relay=none, delay=%float%, status=deferred (%reason%)
      warning: name %host% does not resolve to address %ip%
      mailbox of %user% is over quota by %size%
      tally: highest rate %n%/60s for (mail:%ip%) at %month% %day% %clock%
      tally: highest count %n% for (mail:%ip%) at %month% %day% %clock%`,
  },
  database: {
    layout: "%date% %clock%.%ms% UTC [%n%] %user%@%table% LOG:  %msg%",
    templates: `
      duration: %float% ms  plan cached for %table%
      checkpoint starting: time
      checkpoint complete: wrote %n% buffers (%float%%); write=%float% s, sync=%float% s
      automatic sweep of table "%few%.public.%table%": scans: %n%
      automatic survey of table "%few%.public.%table%": scans: %n%
      process %n% still waits for SharedLock on transaction %n% after %float% ms
      process %n% obtained SharedLock on transaction %n% after %float% ms
      could not receive data from client: %reason%
      scratch file: path "%path%", size %n%
      role %user% may not read relation %table%
      standby %machine% has caught up with the primary`,
  },
  broker: {
    layout: "[%date% %clock%,%ms%] %LEVEL% %msg% (%logger%)",
    templates: `
      [Journal partition=%table%-%n%, dir=%path%] Rolled a new segment at offset %n% in %n% ms.
      [Coordinator %n%]: Member %service%-%uuid% in group %service% has failed, removing it
      [Coordinator %n%]: Settled group %service% generation %n% with %n% members
      Shrinking the replica set of %table% from %n%,%n%,%n% to %n%
      Growing the replica set of %table% from %n% to %n%,%n%
      Deleted offset index %path%.
      Deleted time index %path%.
      Topic %table% created by %user% with %n% partitions
      Throttling client %token% for %n% ms
      Broker %peer% cannot be reached: %reason%`,
  },
  "game server": {
    layout: "[%clock%] [%thread%/%LEVEL%]: %msg%",
    templates: `
      %user% joined the match
      %user% left the match
      %user% was defeated by %user%
      Saving region %few% at (%n%, %n%)
      %team% captured the flag near %city%
      Falling behind! Running %n%ms or %n% ticks late
      %user% earned the badge [%team%]
      %user% lost connection: %reason%
      Weather turns to rain
      Weather turns to snow
      Backup %file% written in %float%s`,
  },
  ".NET service": {
    layout: "%date% %clock%.%ms% +00:00 [INF] %msg%",
    templates: `
      Request starting HTTP/1.1 GET https://%host%%path% - -
      Request finished HTTP/1.1 GET https://%host%%path% - %n% %n% application/json %float%ms
      Executing endpoint 'Shop.%tag%.Get (Shop)'
      Executed endpoint 'Shop.%tag%.Get (Shop)'
      Ran a command (%n%ms) [Arguments=[], Kind='Text', Timeout='%n%']
      Basket of %user% now holds %n% items
      Courier %team% accepted delivery %uuid% to %city%
      Health check %service% reported Healthy after %float%ms
      Health check %service% reported Degraded after %float%ms
      Voucher %token% redeemed
      Hosting environment: Production`,
  },
  router: {
    layout: "<189>%n%: edge-%n%: %month% %day% %clock%.%ms%: %msg%",
    templates: `
      SEC-6-FILTER: list %few% denied tcp %ip%(%n%) -> %ip%(%n%), %n% packets
      SEC-6-FILTER: list %few% permitted tcp %ip%(%n%) -> %ip%(%n%), %n% packets
      LINK-3-STATE: Interface Ethernet0/%n%, changed state to up
      LINK-3-STATE: Interface Ethernet0/%n%, changed state to down
      SYS-5-SETUP: Configured from console by %user% on vty%n% (%ip%)
      ROUTE-5-PEER: neighbor %ip% Up
      ROUTE-5-PEER: neighbor %ip% Down %reason%
      SWITCH-4-FLAP: Host %mac% in vlan %n% is flapping between port Gi0/%n% and port Gi0/%n%
      AUTH-5-LOGIN: Login Success [user: %user%] [Source: %ip%] at %clock% UTC %weekday% %month% %day% 2026`,
  },
  "build agent": {
    layout: '{"@timestamp":"%date%T%clock%Z","log":{"level":"%level%"},"message":%quoted%,"host":{"name":"%machine%"}}',
    templates: `
      Compiling %token% v%n%.%n%.%n%
      Downloaded %file% (%size%) from %host%
      step %few% of pipeline %service% passed in %n%s
      step %few% of pipeline %service% failed in %n%s
      test %table%::%token% ... ok
      test %table%::%token% ... FAILED
      %user% pushed %n% commits to branch %few%
      Artifact %file% kept for %n% days
      Runner %machine% picked up job %n%
      Cache restored from key %service%-%hex%
      Cache saved with key %service%-%hex%`,
  },
  kernel: {
    layout: "[%float%] %msg%",
    templates: `
      net%n%: port %n%(veth%hex%) entered forwarding state
      net%n%: port %n%(veth%hex%) entered blocking state
      device veth%hex% entered promiscuous mode
      device veth%hex% left promiscuous mode
      audit: type=%n% operation="%few%" profile="%service%" pid=%n% comm="%token%"
      Out of memory: Killed process %n% (%service%) total:%n%kB, resident:%n%kB
      usb %n%-%n%: new high-speed device number %n% using host_ctl
      usb %n%-%n%: Product: %team%
      CPU%n%: Core temperature above threshold, clock throttled (events = %n%)
      CPU%n%: Package temperature above threshold, clock throttled (events = %n%)
      %service%[%n%]: bad access at %hex% ip %hex% error %n%`,
  },
};
