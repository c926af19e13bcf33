global:
  scrape_interval: 5s
rule_files:
  - alerts.yml
scrape_configs:
  - job_name: strikeline
    static_configs:
      # Each host's metrics port: five after its first.
      - targets: ["sequencer-a:7705", "sequencer-b:7705", "shards:7705"]
