# Change the target to your dashboard's address, and put its token in a file named `token` beside this one.
# A dashboard on loopback has no token, so leave `authorization` out for it.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [rules.yml]
scrape_configs:
  - job_name: multidrop
    authorization:
      credentials_file: token
    static_configs:
      - targets: ["lab.example:8080"]
