# The public names. lazy_loader reads this file, and so do editors and type checkers.
from .cases.estimates import Estimate as Estimate
from .cases.estimates import Growth as Growth
from .cases.estimates import growth_rate as growth_rate
from .cases.estimates import reproduction_number as reproduction_number
from .cases.fitting import SIRFit as SIRFit
from .cases.fitting import fit_sir as fit_sir
from .cases.forecasting import forecast as forecast
from .cases.growth import ExponentialFit as ExponentialFit
from .cases.growth import doubling_time as doubling_time
from .cases.growth import fit_exponential as fit_exponential
from .cases.inference.fitted import ModelFit as ModelFit
from .cases.inference.model_fit import fit_model as fit_model
from .cases.reading.reader import read_cases as read_cases
from .cases.scoring import baseline_forecast as baseline_forecast
from .cases.scoring import weekly_cases as weekly_cases
from .cases.scoring import weighted_interval_score as weighted_interval_score
from .cases.series import daily_cases as daily_cases
from .cases.tables import load_data as load_data
from .language import Local as Local
from .language import set_language as set_language
from .models.chance.chase import Race as Race
from .models.chance.chase import chase as chase
from .models.chance.chase import chase_distribution as chase_distribution
from .models.chance.contacts import ContactNetwork as ContactNetwork
from .models.chance.contacts import contact_network as contact_network
from .models.chance.fire import Forest as Forest
from .models.chance.fire import forest_fire as forest_fire
from .models.chance.network import NetworkResult as NetworkResult
from .models.chance.network import network_sir as network_sir
from .models.chance.stochastic import stochastic_sir as stochastic_sir
from .models.deterministic.delay import delay_sir as delay_sir
from .models.deterministic.discrete import discrete_sir as discrete_sir
from .models.deterministic.logistic import confinement_curve as confinement_curve
from .models.deterministic.logistic import logistic as logistic
from .models.deterministic.ode import sir as sir
from .models.deterministic.theory import final_size as final_size
from .models.deterministic.theory import (
    herd_immunity_threshold as herd_immunity_threshold,
)
from .models.deterministic.theory import peak_size as peak_size
from .models.general.compartments import Model as Model
from .models.general.flows import Event as Event
from .models.general.flows import Flow as Flow
from .models.interventions import lockdown as lockdown
from .models.result import Result as Result
from .version import __version__ as __version__
