"""How the study groups are named and colored."""

NO_GROUP = "none"  # stands for the NULL of tracings without clinical data

# The groups of most interest take the colors that are easiest to tell apart (Okabe and Ito's palette).
GROUPS = {
    "death_under_6h": ("Death under 6 h", "#000000"),
    "hie": ("HIE", "#d55e00"),
    "distant_hie": ("Distant HIE", "#cc79a7"),
    "acidosis_no_hie": ("Acidosis, no HIE", "#e69f00"),
    "intervention_no_acidosis": ("Intervention, no acidosis", "#009e73"),
    "intervention_no_gas": ("Intervention, no gas", "#8a8f2a"),
    "healthy_no_acidosis": ("Healthy, no acidosis", "#0072b2"),
    "healthy_no_gas": ("Healthy, no gas", "#56b4e9"),
    NO_GROUP: ("No clinical data", "#6b7480"),
}
