table_name: econlife_whole_saving
schema: null
sql: |
  select timing_saving
  from savings
  where policy = 'recommended' and asset_class is null
metrics:
- {metric_name: saving, verbose_name: Saving, expression: sum(timing_saving), d3format: ',.0f'}
columns:
- {column_name: timing_saving, verbose_name: Saved once, type: DOUBLE PRECISION, groupby: true, filterable: true}
uuid: b401b439-0994-5585-b85f-575683913db2
database_uuid: 988a2517-bbf2-5aa8-a2e9-9c5a4093d3ba
version: 1.0.0
