table_name: econlife_history
schema: null
sql: |
  select cast(as_of as text) as review, coalesce(budget_department, 'All') as department, asset_class, replace_now_cost
  from run_history
  where run_id in (select max(run_id) from run_history group by as_of)
metrics:
- {metric_name: due, verbose_name: Due now, expression: sum(replace_now_cost), d3format: ',.0f'}
columns:
- {column_name: review, verbose_name: Review, type: TEXT, groupby: true, filterable: true}
- {column_name: department, verbose_name: Department, type: TEXT, groupby: true, filterable: true}
- {column_name: asset_class, verbose_name: Class, type: TEXT, groupby: true, filterable: true}
- {column_name: replace_now_cost, verbose_name: Due now, type: DOUBLE PRECISION, groupby: true, filterable: true}
uuid: abc903c6-b2ae-5682-859c-3d4976a9799b
database_uuid: 988a2517-bbf2-5aa8-a2e9-9c5a4093d3ba
version: 1.0.0
