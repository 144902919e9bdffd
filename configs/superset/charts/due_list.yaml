slice_name: Due now, the most urgent first
viz_type: table
params:
  viz_type: table
  allow_render_html: false
  show_cell_bars: false
  row_limit: 1000
  query_mode: raw
  all_columns: [asset_id, asset_class, department, age_years, replacement_cost, deferral_cost, planned_year, confidence_level,
    reason]
  order_by_cols: ['["deferral_cost", false]']
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: action, operator: ==, comparator: replace_now}
  include_search: true
  column_config:
    asset_id: {columnWidth: 90}
    replacement_cost: {d3NumberFormat: ',.0f'}
    deferral_cost: {d3NumberFormat: ',.0f'}
    planned_year: {d3NumberFormat: d}
uuid: 98aafec0-6cd5-55b3-958c-fcd4653fc0d3
dataset_uuid: 4d05a3ed-e55e-5f7d-aed6-309d2c504890
version: 1.0.0
