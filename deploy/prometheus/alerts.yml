groups:
  - name: strikeline
    rules:
      - alert: StrikelineNotTrading
        expr: max(strikeline_ready) < 1
        for: 15s
        labels: { severity: page }
        annotations: { summary: "No sequencer is active with all its shards answering" }
      - alert: StrikelineHostDown
        expr: up{job="strikeline"} < 1
        for: 30s
        labels: { severity: page }
        annotations: { summary: "{{ $labels.instance }} does not answer" }
      - alert: StrikelineProcessKeepsDying
        expr: increase(strikeline_process_restarts_total[10m]) > 2
        for: 0s
        labels: { severity: ticket }
        annotations: { summary: "The {{ $labels.process }} on {{ $labels.instance }} keeps dying" }
      - alert: StrikelineJournalIsSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(strikeline_journal_seconds_bucket[1m]))) > 0.05
        for: 2m
        labels: { severity: ticket }
        annotations: { summary: "One journal write in a hundred takes over 50 ms" }
      - alert: StrikelineShardLags
        expr: strikeline_shard_lag_messages > 200000
        for: 1m
        labels: { severity: page }
        annotations: { summary: "Shard {{ $labels.shard }} is far behind the journal" }
      - alert: StrikelineFramesWait
        expr: strikeline_waiting_bytes > 128000000
        for: 1m
        labels: { severity: ticket }
        annotations: { summary: "Half of the room for waiting frames is used" }
      - alert: StrikelineManyRejections
        expr: sum(rate(strikeline_rejections_total[5m])) / sum(rate(strikeline_messages_total[5m])) > 0.2
        for: 5m
        labels: { severity: ticket }
        annotations: { summary: "Over a fifth of requests are rejected" }
      - alert: StrikelineRoutesStayOpen
        expr: min_over_time(strikeline_open_routes[5m]) > 100
        for: 0s
        labels: { severity: ticket }
        annotations: { summary: "Routes are not being answered; see strikeline admin routes" }
      - alert: StrikelineNoRecentCheckpoint
        expr: strikeline_messages_since_checkpoint > 20000000
        for: 5m
        labels: { severity: ticket }
        annotations: { summary: "A restart would replay for a long time" }
