"""The shape of what the network reads. Stored models depend on it."""

MOST_CANDIDATES = 10

OF_THE_MOMENT = (
    *("operations_left", "price", "price_fall", "price_among_machines", "usual_setup", "queue"),
    *("waits_so_far", "open_for", "avoidable", "avoidable_by_operation"),
)
FEATURES = (
    *OF_THE_MOMENT,
    "is_wait",
    *("time", "weight", "weight_by_time", "setup", "keeps_type", "idle", "detour", "pause", "holds_tool"),
    *("slack", "near_slack", "slack_by_work", "steps_after", "work_after"),
    *("until_target", "near_target", "target_spread"),
    *("until_atcs_start", "near_atcs_start", "atcs_lateness"),
    *("reduced_cost", "reduced_cost_by_time", "short_delay_cost", "delay_cost", "long_delay_cost"),
    *("urgency", "later_urgency", "urgency_by_time"),
    *("has_next", "next_free_in", "next_queue", "next_price", "next_time", "next_keeps_type"),
    *("next_waits_for_others", "wait_after"),
    *("type_count", "type_urgent_count", "type_weight", "type_work", "type_weight_by_time", "setup_by_batch"),
    *("other_machines", "sooner_elsewhere", "setup_elsewhere", "set_up_elsewhere"),
    *("behind_by_targets", "behind_by_prices", "behind_by_atcs", "behind_by_urgency", "first_by_atcs"),
    "rank",
)
