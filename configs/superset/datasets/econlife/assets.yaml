table_name: econlife_assets
schema: null
sql: |
  select asset_id, asset_class, coalesce(budget_department, 'All') as department, action, age_years, planned_year,
    replacement_cost, deferral_cost, confidence_level, reason
  from recommendations
metrics:
- {metric_name: assets, verbose_name: Assets, expression: count(*), d3format: ',.0f'}
- {metric_name: price, verbose_name: Price, expression: sum(replacement_cost), d3format: ',.0f'}
columns:
- {column_name: asset_id, verbose_name: Asset, type: TEXT, groupby: true, filterable: true}
- {column_name: asset_class, verbose_name: Class, type: TEXT, groupby: true, filterable: true}
- {column_name: department, verbose_name: Department, type: TEXT, groupby: true, filterable: true}
- {column_name: action, verbose_name: Action, type: TEXT, groupby: true, filterable: true}
- {column_name: age_years, verbose_name: Age, type: BIGINT, groupby: true, filterable: true}
- {column_name: planned_year, verbose_name: In the plan, type: BIGINT, groupby: true, filterable: true}
- {column_name: replacement_cost, verbose_name: Price, type: DOUBLE PRECISION, groupby: true, filterable: true}
- {column_name: deferral_cost, verbose_name: Cost of waiting a year, type: DOUBLE PRECISION, groupby: true, filterable: true}
- {column_name: confidence_level, verbose_name: Confidence, type: TEXT, groupby: true, filterable: true}
- {column_name: reason, verbose_name: Reason, type: TEXT, groupby: true, filterable: true}
uuid: 4d05a3ed-e55e-5f7d-aed6-309d2c504890
database_uuid: 988a2517-bbf2-5aa8-a2e9-9c5a4093d3ba
version: 1.0.0
