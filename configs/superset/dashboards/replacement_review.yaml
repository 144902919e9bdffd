dashboard_title: Replacement review
slug: econlife
published: true
position:
  DASHBOARD_VERSION_KEY: v2
  ROOT_ID:
    type: ROOT
    id: ROOT_ID
    children: [GRID_ID]
  GRID_ID:
    type: GRID
    id: GRID_ID
    parents: [ROOT_ID]
    children: [ROW-1, ROW-2, ROW-3, ROW-4]
  ROW-1:
    type: ROW
    id: ROW-1
    parents: [ROOT_ID, GRID_ID]
    children: [CHART-due_assets, CHART-due_price, CHART-saving, CHART-spend, CHART-review]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-due_assets:
    type: CHART
    id: CHART-due_assets
    parents: [ROOT_ID, GRID_ID, ROW-1]
    children: []
    meta: {chartId: 1, uuid: 97e46124-a6f2-534e-bab7-2adb661351d9, width: 2, height: 18}
  CHART-due_price:
    type: CHART
    id: CHART-due_price
    parents: [ROOT_ID, GRID_ID, ROW-1]
    children: []
    meta: {chartId: 2, uuid: 9ddf1e27-863a-59f5-aa19-ed6b83156715, width: 2, height: 18}
  CHART-saving:
    type: CHART
    id: CHART-saving
    parents: [ROOT_ID, GRID_ID, ROW-1]
    children: []
    meta: {chartId: 3, uuid: 78f04a0e-dfb9-58a4-804f-72d572207126, width: 3, height: 18}
  CHART-spend:
    type: CHART
    id: CHART-spend
    parents: [ROOT_ID, GRID_ID, ROW-1]
    children: []
    meta: {chartId: 4, uuid: 325511a2-8a5a-54ce-8c3c-eb25265058e8, width: 2, height: 18}
  CHART-review:
    type: CHART
    id: CHART-review
    parents: [ROOT_ID, GRID_ID, ROW-1]
    children: []
    meta: {chartId: 5, uuid: bd1e84b3-7bd2-54ca-a794-4e302a29c2fd, width: 3, height: 18}
  ROW-2:
    type: ROW
    id: ROW-2
    parents: [ROOT_ID, GRID_ID]
    children: [CHART-plan_by_year, CHART-due_by_class]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-plan_by_year:
    type: CHART
    id: CHART-plan_by_year
    parents: [ROOT_ID, GRID_ID, ROW-2]
    children: []
    meta: {chartId: 6, uuid: 5c42462d-f25a-522e-9fa1-a69ec8cfa698, width: 7, height: 44}
  CHART-due_by_class:
    type: CHART
    id: CHART-due_by_class
    parents: [ROOT_ID, GRID_ID, ROW-2]
    children: []
    meta: {chartId: 7, uuid: 65243b55-5f0d-5dc4-bdf3-3b28cc1d6433, width: 5, height: 44}
  ROW-3:
    type: ROW
    id: ROW-3
    parents: [ROOT_ID, GRID_ID]
    children: [CHART-saving_by_class, CHART-trend, CHART-quality]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-saving_by_class:
    type: CHART
    id: CHART-saving_by_class
    parents: [ROOT_ID, GRID_ID, ROW-3]
    children: []
    meta: {chartId: 8, uuid: 1976fcc9-f732-55a4-989c-fe138dce6139, width: 4, height: 44}
  CHART-trend:
    type: CHART
    id: CHART-trend
    parents: [ROOT_ID, GRID_ID, ROW-3]
    children: []
    meta: {chartId: 9, uuid: ede5aa3e-1c17-5f2a-ba48-ce8e6a6e1d91, width: 4, height: 44}
  CHART-quality:
    type: CHART
    id: CHART-quality
    parents: [ROOT_ID, GRID_ID, ROW-3]
    children: []
    meta: {chartId: 10, uuid: 7da9770f-195e-5f5f-b9ee-6fd2755f52f3, width: 4, height: 44}
  ROW-4:
    type: ROW
    id: ROW-4
    parents: [ROOT_ID, GRID_ID]
    children: [CHART-due_list]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-due_list:
    type: CHART
    id: CHART-due_list
    parents: [ROOT_ID, GRID_ID, ROW-4]
    children: []
    meta: {chartId: 11, uuid: 98aafec0-6cd5-55b3-958c-fcd4653fc0d3, width: 12, height: 60}
metadata:
  color_scheme: supersetColors
  cross_filters_enabled: false
  native_filter_configuration:
  - id: NATIVE_FILTER-department
    name: Department
    type: NATIVE_FILTER
    filterType: filter_select
    targets:
    - datasetUuid: 4d05a3ed-e55e-5f7d-aed6-309d2c504890
      column: {name: department}
    controlValues: {multiSelect: true, enableEmptyFilter: false}
    defaultDataMask:
      extraFormData: {}
      filterState: {}
    cascadeParentIds: []
    scope:
      rootPath: [ROOT_ID]
      excluded: [3, 5, 8, 10]
  - id: NATIVE_FILTER-asset_class
    name: Class
    type: NATIVE_FILTER
    filterType: filter_select
    targets:
    - datasetUuid: 4d05a3ed-e55e-5f7d-aed6-309d2c504890
      column: {name: asset_class}
    controlValues: {multiSelect: true, enableEmptyFilter: false}
    defaultDataMask:
      extraFormData: {}
      filterState: {}
    cascadeParentIds: []
    scope:
      rootPath: [ROOT_ID]
      excluded: [3, 5, 10]
  - id: NATIVE_FILTER-confidence_level
    name: Confidence
    type: NATIVE_FILTER
    filterType: filter_select
    targets:
    - datasetUuid: 4d05a3ed-e55e-5f7d-aed6-309d2c504890
      column: {name: confidence_level}
    controlValues: {multiSelect: true, enableEmptyFilter: false}
    defaultDataMask:
      extraFormData: {}
      filterState: {}
    cascadeParentIds: []
    scope:
      rootPath: [ROOT_ID]
      excluded: [3, 4, 5, 6, 8, 9, 10]
uuid: e5030349-0784-52db-99c6-78c2b3ade21f
version: 1.0.0
