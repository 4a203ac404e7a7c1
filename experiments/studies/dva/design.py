"""The study of Zhu et al.: three learners at noon, their settings, and prices over the day."""

from ....core.spec import Count, Spec
from ....scenarios.loading import load_scenario
from ..findings import Findings, Lab, StudyDesign
from . import clearing as dva_clearing
from . import day as dva_day
from . import noon as dva_noon


class DVASettings(Spec):
    seeds: Count = 100  # for each learner at noon
    sweep_seeds: Count = 20  # for each value of a hyperparameter
    noon_days: Count = 20_000
    noon_rounds: Count = 500
    day_seeds: Count = 20  # for each case of the whole day
    days: Count = 10_000
    day_rounds: Count = 100
    reference_seeds: Count = 4  # for best_response in each of those cases
    reference_days: Count = 500


def conduct(settings: DVASettings, lab: Lab) -> Findings:
    as_in_paper = load_scenario("dva", dva_day.with_defaults("ml_wolf_phc"), days=settings.days)
    findings = Findings(scenario=as_in_paper.resolved())
    noon = {"days": settings.noon_days, "equilibrium.rounds": settings.noon_rounds}
    dva_noon.compare_learners(findings, lab.batch, settings.seeds, noon)
    dva_noon.sweep_hyperparameters(findings, lab.batch, settings.sweep_seeds, noon)
    sizes = {
        "ml_wolf_phc": (settings.day_seeds, settings.days),
        "best_response": (settings.reference_seeds, settings.reference_days),
    }
    dva_day.price_the_day(findings, lab.batch, sizes, settings.day_rounds)
    dva_clearing.compare_clearings(findings, lab.batch, sizes, settings.day_rounds)
    findings.notes.append(
        "The paper gives no ownership, profiles, line limits or penalty, so ours are synthetic and "
        "its curves cannot be reproduced exactly. A verdict is about this market."
    )
    return findings


DVA = StudyDesign(
    title="Virtual alliances in energy, reserve and carbon auctions",
    paper=(
        'Zhu, Chan, Bu, Or and Xia, "Analysis of Strategic Interactions among Distributed Virtual '
        "Alliances in Electricity and Carbon Emission Auction Markets Using Risk-Averse "
        'Multi-Agent Reinforcement Learning"'
    ),
    scenario="dva",
    Settings=DVASettings,
    quick_settings={
        "seeds": 4,
        "sweep_seeds": 2,
        "noon_days": 500,
        "noon_rounds": 30,
        "day_seeds": 2,
        "days": 200,
        "day_rounds": 5,
        "reference_seeds": 2,
        "reference_days": 10,
    },
    conduct=conduct,
)
