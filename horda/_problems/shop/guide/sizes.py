"""The shape of what the network reads. Stored models depend on it."""

MOST_CANDIDATES = 27

FEATURES = (
    *("jobs_left", "machines", "usual_setup", "price", "late_share", "is_first"),
    *("time", "weight", "weight_by_time", "setup_by_usual", "setup", "avoidable_setup", "idle", "detour"),
    *("keeps_type", "slack", "near_slack", "slack_by_work_left", "reduced_if_due", "reduced_if_late"),
    *("until_target", "reduced_cost", "reduced_by_setup_price", "delay_cost"),
    *("behind_by_prices", "behind_by_atc", "behind_by_targets"),
    *("type_nearest", "type_short_delay_cost", "type_near", "type_delay_cost", "type_within_a_setup"),
    *("type_long_delay_cost", "type_count", "type_weight", "type_work", "type_weight_by_time", "type_slack"),
    *("behind_its_type", "setup_by_batch"),
    *("later_elsewhere", "later_where_set_up", "longer_elsewhere", "setup_elsewhere", "other_machines"),
    "set_up_elsewhere",
    *("best_way_on", "second_way_on", "best_way_in", "second_way_in", "mean_setup_on", "mean_setup_in"),
    "pressing_types",
)
