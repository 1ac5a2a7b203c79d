"""The shape of what the network reads. Stored models depend on it."""

MOST_CANDIDATES = 12

FEATURES = (
    *("jobs_left", "usual_time"),
    *("log_time", "log_weight", "log_weight_by_time", "log_cost", "time", "fine_log_weight_by_time"),
    *("log_lateness_by_time", "lateness", "lateness_by_finish", "on_time_share"),
    *("reduced_cost", "key", "behind_best", "fine_behind_best", "reduced_if_due", "reduced_if_late"),
    *("gain_over_due", "reduced_if_sooner", "reduced_if_much_sooner", "since_late_start", "price_fall"),
    *("reduced_of_next", "reduced_with_next", "cost_of_next", "gain_by_swap", "most_gain_by_swap"),
    *("gain_by_swap_with_best", "lateness_of_next"),
    *("peak_before", "peak_after", "peak_without"),
    *("kept_peak_before", "kept_peak_after", "kept_peak_without"),
    *("share_peak_before", "share_peak_after", "share_peak_without"),
)
