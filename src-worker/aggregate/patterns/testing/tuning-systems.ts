import type { System } from "./generate.ts";

/** The systems that the miner's rules were tuned on. */
export const TUNING_SYSTEMS: Record<string, System> = {
  "block store": {
    layout: "260115 %n% %n% %LEVEL% %logger%: %msg%",
    templates: `
      Receiving chunk chk_%n% from /%ip%:%n% for /%ip%:%n%
      Received chunk chk_-%n% of length %n% from /%ip%
      Responder %n% for chunk chk_%n% is leaving
      STORE* Catalog.addCopy: map updated: %ip%:%n% now holds chk_%n% length %n%
      STORE* Catalog.reserve: %path%. chk_%n%
      Deleting chunk chk_%n% file %path%
      STORE* ask %ip%:%n% to drop %list%
      STORE* ask %ip%:%n% to copy chk_%n% to node(s) %list%
      %ip%:%n% Served chunk chk_%n% to /%ip%
      %ip%:%n%:Got a fault while serving chk_%n% to /%ip%:
      Checksum passed for chk_%n%
      Checksum failed for chk_%n%`,
  },
  "job runner": {
    layout: "%date% %clock%,%ms% %LEVEL% [%thread%] %logger%: %msg%",
    templates: `
      Progress of attempt_%n%_m_%n% is : %float%
      Endpoint moved. Old: %host%/%ip%:%n% New: %host%:%n%
      Could not renew lease for [Client_%n%] for %n% seconds.  Trying again soon ...
      attempt_%n% moved from NEW to UNASSIGNED
      attempt_%n% moved from UNASSIGNED to ASSIGNED
      attempt_%n% moved from ASSIGNED to RUNNING
      Resolved %host% to /rack-%few%
      Stored piece piece_%n% in memory (about %size%, free %size%)
      Stored piece piece_%n% on disk (about %size%, free %size%)
      Reconnecting to %peer%:%n%. Tried %n% time(s); policy is Fixed(maxRetries=%n%, sleep=%n% MILLISECONDS)
      Before planning: Waiting:%n% Planned:%n% Running:%n%
      After planning: Waiting:%n% Planned:%n% Running:%n%
      Granting view rights to: %user%
      Granting edit rights to: %user%
      Started service %service% on port %n%
      Stopped service %service% on port %n%`,
  },
  "shell daemon": {
    layout: "%month% %day% %clock% %machine% shelld[%n%]: %msg%",
    templates: `
      Wrong password for %user% from %ip% port %n% v2
      pam_local(shelld:auth): refused; logname= uid=%n% tty=pts ruser= rhost=%peer%  user=%user%
      Got goodbye from %ip%: 11: See You [early]
      Wrong password for unknown user %user% from %ip% port %n% v2
      Unknown user %user% from %ip%
      auth_request: unknown user %user% [early]
      pam_local(shelld:auth): refused; logname= uid=%n% tty=pts ruser= rhost=%peer%
      connection from %ip% (%host%) at %weekday% %month% %day% %clock% 2026
      session opened for user %user% by (uid=%n%)
      session closed for user %user%
      reverse lookup of %host% [%ip%] failed - SPOOFING?
      Right password for %user% from %ip% port %n% v2
      Link closed by %ip% [early]
      error: cannot bind %peer% port %n%: failed.`,
  },
  supercomputer: {
    layout: "- %epoch% 2026.01.15 R%n%-M1-N%n%-C:J%n% %date%-15.42.50.%n% R%n%-M1 RAS KERNEL %LEVEL% %msg%",
    templates: `
      writing dump.%n%
      pc %hex% addr %hex%
      %n% unaligned vector loads
      %n% unaligned scalar loads
      code cache parity fault corrected
      data page fault interrupt
      data storage interrupt
      code address: 0x%hex%
      data address: 0x%hex%
      machine check enable..............%n%
      external input enable.............%n%
      debug wait enable.................%n%
      iod: cannot load %path%: bad program image, No such file or directory
      iod: cannot enter %path%: No such file or directory
      %n% memory faults(s) found and corrected on rank %n%, symbol %n%, bit %n%`,
  },
  phone: {
    layout: "03-17 %clock%.%ms%  %n%  %n% %L% %tag%: %msg%",
    templates: `
      ready=%bool%,policy=%n%,state=%few%,hint=0x%hex%,boosted=%bool%
      take lock=%n%, flags=0x%n%, tag="%few% %token%", name=%app%, uid=%n%
      drop lock=%n%, flags=0x%n%, tag="%few%", name=%app%, uid=%n%
      updateClip clipped:%bool%, top:%n%, shadowed:%bool%
      onTouchDown x=%float% y=%float%
      onTouchMove x=%float% y=%float%
      onTouchUp x=%float% y=%float%
      listTasks: caller %n% lacks the right; trimming output
      Bringing %app% to the front, token Token{%hex% Record{%hex% u0 %app%/.Main t%n%}}
      Killing %n%:%app%/u0a%n% (adj %n%): empty for %n%s
      setVolume index:%n%
      getVolume index:%n%`,
  },
  proxy: {
    layout: "[10.30 %clock%] %exe% - %msg%",
    templates: `
      %peer%:%n% opened via relay %host%:%n% HTTPS
      %peer%:%n% closed, %n% bytes%maybeSize% out, %n% bytes%maybeSize% in, lasted %clock%
      %peer%:%n% opened via relay %host%:%n% SOCKS5
      %peer%:%n% error : Could not reach relay %host%:%n% - the attempt failed with code %n%
      %peer%:%n% error : The request was withdrawn before it completed.
      %peer%:%n% opened directly`,
  },
  "JSON service": {
    layout: '{"ts":%epoch%,"level":"%level%","svc":"%service%","ctx":{"id":"%uuid%"},"msg":%quoted%,"ms":%n%}',
    templates: `
      user %user% signed in from %city%
      user %user% signed out
      query on table %table% took %n%ms
      parcel %n% sent to %city% by %service%
      call to %service% failed: %reason%
      cache hit for key %token%
      cache miss for key %token%
      %user% shared %file% with %user%
      payment %uuid% accepted
      payment %uuid% declined
      team %team% joined room %few%
      feature "%token%" turned on for tenant %few%
      feature "%token%" turned off for tenant %few%
      Failed to open config file
      Failed to parse config file
      Failed to watch config file`,
  },
  "access log": {
    layout: "%ip% - %user% [15/%month%/2026:%clock% +0000] %msg%",
    templates: `
      "GET %path%?q=%token% HTTP/1.1" %n% %n% "-" "%agent%"
      "POST %path% HTTP/1.1" %n% %n% "https://%host%/" "%agent%"
      "DELETE %path% HTTP/2.0" %n% %n% "-" "%agent%"`,
  },
  coordinator: {
    layout: "%date% %clock%,%ms% - %LEVEL%  [Peer[id=%n%]/0:0:0:0:2181:Election$Voter@%n%] - %msg%",
    templates: `
      Waking the sender
      Woken while waiting on the outbox
      Got a join request /%ip%:%n%
      Sender leaves its thread
      Link to id %n% broke, own id = %n%, cause =
      Closed socket of client /%ip%:%n% that held session 0x%hex%
      Closed socket of client /%ip%:%n% (it had no session)
      Expiring session 0x%hex%, silent for %n%ms
      Ballot: %n% (leader), 0x%hex% (txid), LOOKING (state), %n% (voter)
      Client wants a new session at /%ip%:%n%
      Client wants to resume session 0x%hex% at /%ip%:%n%
      Node %path% exists already, asked by %user%
      Server setting:%few%.home=%path%`,
  },
  cluster: {
    layout: "%n% node-%n% %few% status %epoch% 1 %msg%",
    templates: `
      inlet=%n%
      running
      not responding
      Link fault on tree Fabric-%n%:%n%:%n%
      Fan rates ( %n% %n% %n% **** %n% %n% )
      joinMember  (command %n%)
      haltMember  (command %n%)
      Link restored
      Link down
      Volume %table%_vol is no longer served by node %machine%
      Volume %table%_vol is now served by node %machine%
      supply failure\\ inlet=%n%`,
  },
  installer: {
    layout: "%date% %clock%, Info                  SVC    %msg%",
    templates: `
      Session: %n%_%n% opened by client %few%Agent.
      Read cached state of bundle: Bundle_for_KB%n%~%hex%~x64~~6.1.%n%, Wanted: %n%, Current:%n%
      Warning: Unrecognised bundle attribute.
      Expected an attribute name [CODE = 0x%hex% - E_BAD_ITEM]
      Failed to get the next element [CODE = 0x%hex% - E_BAD_ITEM]
      Loaded stack v6.1.%n% with core: C:\\System\\%token%\\core.dll
      Starting the worker's main loop.
      Ending the worker's main loop.
      Starting worker shutdown.
      Telemetry: could not send report %file%: %reason%
      Telemetry: queued %n% report(s) for upload with flags: 0x%n%`,
  },
  "fitness app": {
    layout: "20260115-%clock%:%ms%|Step_%tag%|%n%|%msg%",
    templates: `
      onStepChanged %n%
      onBatch:%n% %n% %n% %n%
      sumCalories total=%n%
      sumClimb total=%n%
      getDaySteps = %epoch%##%n%##%n%##%n%
      setDaySteps=%epoch%##%n%##%n%
      TOTALS : %n% %n% %n%
      onSignal action: app.intent.SCREEN_ON
      onSignal action: app.intent.SCREEN_OFF
      flush the sensor queue
      saveDay() kind = %n%,time = %epoch%,from = %app%
      upload to %host% skipped, network is %few%`,
  },
  cloud: {
    layout:
      "api.log.1.%date%_%clock% %date% %clock%.%ms% %n% %LEVEL% cloud.compute.%few% [req-%uuid% %hex% - - -] %msg%",
    templates: `
      %ip% "GET /v2/%hex%/machines/detail HTTP/1.1" status: %n% len: %n% time: %float%
      image %uuid% at (%path%): checking
      image %uuid% at (%path%): in use: here %n% local, %n% on other nodes
      %ip% "POST /v2/%hex%/events HTTP/1.1" status: %n% len: %n% time: %float%
      [machine: %uuid%] Guest Started (Power Event)
      [machine: %uuid%] Guest Paused (Power Event)
      [machine: %uuid%] Guest Resumed (Power Event)
      [machine: %uuid%] Took %float% seconds to spawn the guest.
      [machine: %uuid%] Took %float% seconds to destroy the guest.
      [machine: %uuid%] Total memory: %n% MB, used: %float% MB
      [machine: %uuid%] Total disk: %n% GB, used: %float% GB
      Live base files: %path%
      Audit of resources on node %host% for project %service%`,
  },
  laptop: {
    layout: "%month% %day% %clock% guest-10-105-%n% %tag%[%n%]: %msg%",
    templates: `
      RADIO: %float%: wl0: keep_alive: Seq: %n%, Ack: %n%, Window: %n%
      PortSwitch<%n%>(0x%n%)::onPlug - route = 0x%n% port = %n% unplug = %n%
      Sandbox: %app%(%n%) deny(1) network-out %path%
      en0: station changed to %mac%
      Wake cause: %few%
      -[NetMonitor pathChanged:] interface en%n% is reachable
      -[NetMonitor pathChanged:] interface en%n% is unreachable
      CameraLink::sleepWake - type = 0x%hex%
      %app%: scheduler_run told me to run this job; but its start is %n% seconds away.  Ignoring.
      joined network "%team%" as %user%
      Cannot resolve %peer% (%reason%)
      Display %n% woke after %n% ms`,
  },
  "Python workers": {
    layout: "%date% %clock%,%ms% - %service% - %LEVEL% - %msg%",
    templates: `
      Task mail.%few%[%uuid%] received
      Task mail.%few%[%uuid%] succeeded in %float%s
      Exported %n% rows of %table% to %file%
      Forecast for %city% refreshed
      Role %few% granted to %user% by %user%
      Role %few% revoked from %user% by %user%
      Retry %n%/%n% for %service%: %reason%
      Lock on %table% acquired
      Lock on %table% released
      Worker %machine% missed a heartbeat
      Scheduler paused
      Scheduler resumed`,
  },
  "logfmt controller": {
    layout: "ts=%date%T%clock%.%ms%Z caller=%few%.go:%n% level=%level% msg=%quoted% team=%service%",
    templates: `
      reconciled deployment %service%/%service%-%few%
      scaling %service% from %n% to %n% replicas
      pod %service%-%token% is ready
      pod %service%-%token% is not ready
      pulling image registry.example.com/%service%:v%n%
      certificate for %host% expires in %n% days
      probe of %peer% failed: %reason%
      leader is now %machine%
      compaction started
      compaction finished
      moved shard %n% from %city% to %city%
      webhook %few% denied the request of %user%`,
  },
};
