# For a Prefect work pool. Edit the pool, the folder, the parameters and the schedule, and run
# `prefect deploy --all`. The worker needs econlife installed. docs/scheduling.md has the steps.
name: econlife

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $PWD }}"  # where the worker was started; or name the folder that holds the study

deployments:
  - name: quarterly-review
    entrypoint: econlife.flows.review.review_flow
    parameters:
      study: configs/example.toml
      out: results
      timezone: UTC  # each run takes its own day there as as_of
    schedules:
      - cron: "0 6 1 1,4,7,10 *"
        timezone: UTC
    concurrency_limit:
      limit: 1
      collision_strategy: CANCEL_NEW
    work_pool:
      name: econlife
