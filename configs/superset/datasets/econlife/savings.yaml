table_name: econlife_savings
schema: null
sql: |
  select asset_class, timing_saving
  from savings
  where policy = 'recommended' and asset_class is not null
metrics:
- {metric_name: saving, verbose_name: Saving, expression: sum(timing_saving), d3format: ',.0f'}
columns:
- {column_name: asset_class, verbose_name: Class, type: TEXT, groupby: true, filterable: true}
- {column_name: timing_saving, verbose_name: Saved once, type: DOUBLE PRECISION, groupby: true, filterable: true}
uuid: 51025dbe-ab18-54b4-ad8d-3dae4d465116
database_uuid: 988a2517-bbf2-5aa8-a2e9-9c5a4093d3ba
version: 1.0.0
