table_name: econlife_run
schema: null
sql: |
  select cast(as_of as text) as review, coalesce(currency, '') as currency
  from run
metrics: []
columns:
- {column_name: review, verbose_name: As of, type: TEXT, groupby: true, filterable: true}
- {column_name: currency, verbose_name: Amounts in, type: TEXT, groupby: true, filterable: true}
uuid: 0987673d-93fe-51f2-a17f-fe0660753023
database_uuid: 988a2517-bbf2-5aa8-a2e9-9c5a4093d3ba
version: 1.0.0
