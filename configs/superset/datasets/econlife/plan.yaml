table_name: econlife_plan
schema: null
sql: |
  select cast(year as text) as plan_year, coalesce(department, 'All') as department, asset_class, cost
  from capital_plan
metrics:
- {metric_name: spend, verbose_name: Spend, expression: sum(cost), d3format: ',.0f'}
columns:
- {column_name: plan_year, verbose_name: Year, type: TEXT, groupby: true, filterable: true}
- {column_name: department, verbose_name: Department, type: TEXT, groupby: true, filterable: true}
- {column_name: asset_class, verbose_name: Class, type: TEXT, groupby: true, filterable: true}
- {column_name: cost, verbose_name: Cost, type: DOUBLE PRECISION, groupby: true, filterable: true}
uuid: b7443282-2613-5904-9c34-c647282aebf1
database_uuid: 988a2517-bbf2-5aa8-a2e9-9c5a4093d3ba
version: 1.0.0
