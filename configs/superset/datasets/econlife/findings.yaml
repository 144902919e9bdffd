table_name: econlife_findings
schema: null
sql: |
  select severity, "table" as input, replace(rule, '_', ' ') as finding, replace(effect, '_', ' ') as effect
  from quality_issues
  where severity <> 'info'
metrics:
- {metric_name: findings, verbose_name: Count, expression: count(*), d3format: ',.0f'}
columns:
- {column_name: severity, verbose_name: Severity, type: TEXT, groupby: true, filterable: true}
- {column_name: input, verbose_name: Input, type: TEXT, groupby: true, filterable: true}
- {column_name: finding, verbose_name: Finding, type: TEXT, groupby: true, filterable: true}
- {column_name: effect, verbose_name: Effect, type: TEXT, groupby: true, filterable: true}
uuid: 5f21f7a1-c57f-585e-8252-e66175714fcb
database_uuid: 988a2517-bbf2-5aa8-a2e9-9c5a4093d3ba
version: 1.0.0
