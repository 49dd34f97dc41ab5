"""Names of tables, columns, parameters and units in English, Portuguese and Spanish.

Names are given as `names.plain` spells them, and without their unit.
"""

# fmt: off
TABLE_NAMES = {
    "nodes": "node buses bus busbars loads nos no barras barra barramentos cargas nodos nodo nudos",
    "branches": "branch routes lines edges circuits ramos ramais linhas trechos circuitos rotas "
                "ramas lineas tramos rutas",
    "conductors": "conductor cables wires catalogue catalog condutores condutor cabos conductores "
                  "catalogo",
    "substations": "substation sources subestacoes subestacao fontes subestaciones subestacion "
                   "fuentes",
    "parameters": "parameter params settings parametros parametro configuracao configuracoes "
                  "configuracion ajustes",
}
HELP_SHEETS = "help readme read_me notes instructions origin ajuda leia_me ayuda leame notas"

_NODE = "node bus busbar no barra barramento nodo nudo"
_ID = "id code number identifier codigo numero identificador"
_R = "r resistance resistencia"
_X = "x reactance reatancia reactancia"
_CURRENT = (
    "max_current maximum_current current current_limit ampacity rating imax i_max max_i "
    "corrente corrente_maxima corrente_max ampacidade capacidade capacity "
    "corriente corriente_maxima corriente_max intensidad intensidad_maxima ampacidad capacidad"
)
_DEMAND = "demand load power demanda carga potencia"
_COST = "cost price investment custo preco investimento costo coste precio inversion"
_SOURCE_VOLTAGE = (
    "v_source vsource source_voltage substation_voltage tensao_fonte tensao_subestacao "
    "tension_fuente tension_subestacion voltaje_fuente"
)

COLUMN_NAMES = {
    "nodes": {
        "id": f"{_ID} {_NODE} node_id bus_id bus_i id_no id_barra id_nodo",
        "p_kw": f"p pd active_power real_power active_demand {_DEMAND} potencia_ativa "
                "potencia_activa demanda_ativa demanda_activa carga_ativa carga_activa",
        "q_kvar": f"q qd reactive_power reactive_demand {_DEMAND} potencia_reativa "
                  "potencia_reactiva demanda_reativa demanda_reactiva carga_reativa carga_reactiva",
        "s_kva": f"s apparent_power {_DEMAND} potencia_aparente",
        "power_factor": "pf cos_phi cosphi fp fator_potencia factor_potencia",
        "x": "x easting east x_coordinate coord_x coordenada_x leste este",
        "y": "y northing north y_coordinate coord_y coordenada_y norte",
        "lon": "lon lng long longitude longitud",
        "lat": "lat latitude latitud",
        "required": "mandatory obrigatorio obrigatoria obligatorio obligatoria requerido",
    },
    "branches": {
        "id": f"{_ID} branch route line branch_id route_id line_id ramo trecho linha rama tramo "
              "linea",
        "from": "from_node from_bus fbus node_from bus_from start source origin node_1 bus_1 de "
                "origem no_origem barra_origem no_inicial barra_inicial inicio desde origen "
                "nodo_origen barra_origen nodo_inicial",
        "to": "to_node to_bus tbus node_to bus_to end target destination node_2 bus_2 para ate "
              "destino no_destino barra_destino no_final barra_final fim a hasta hacia fin "
              "nodo_destino nodo_final",
        "length_km": "length len l distance comprimento extensao distancia longitud largo",
        "existing": "conductor existing_conductor existente condutor condutor_existente "
                    "conductor_existente",
        "r_ohm": _R,
        "x_ohm": _X,
        "r_ohm_per_km": _R,
        "x_ohm_per_km": _X,
        "max_current_a": _CURRENT,
        "reconductor": "reconductorable recondutorar recondutoramento recondutoravel "
                       "reconductorar reconductorizar reconductorado",
        "switchable": "manobravel chaveavel seccionavel maniobrable conmutable seccionable",
    },
    "conductors": {
        "id": f"{_ID} conductor cable conductor_id condutor cabo",
        "r_ohm_per_km": _R,
        "x_ohm_per_km": _X,
        "max_current_a": _CURRENT,
        "cost_per_km": _COST,
        "reconductor_cost_per_km": "reconductor_cost reconductoring_cost custo_recondutoramento "
                                   "costo_reconductorado coste_reconductorado "
                                   "costo_reconductoramiento",
    },
    "substations": {
        "node": f"{_NODE} site node_id bus_id",
        "existing_kva": "existing existing_capacity installed installed_capacity existente "
                        "capacidade_existente potencia_existente capacidade_instalada "
                        "potencia_instalada capacidad_existente capacidad_instalada",
        "added_kva": "added added_capacity expansion additional_capacity new_capacity adicional "
                     "expansao ampliacao capacidade_adicional potencia_adicional adicionada "
                     "capacidade_adicionada capacidad_adicional capacidad_anadida ampliacion",
        "cost": _COST,
        "operating_cost_per_kva2h": "operating_cost operation_cost custo_operacao "
                                    "custo_operacional costo_operacion coste_operacion",
        "v_source_pu": _SOURCE_VOLTAGE,
    },
    "parameters": {
        "name": "parameter param key setting nome parametro nombre",
        "value": "values valor valores",
        "unit": "units unidade unidad",
        "help": "description note notes comment descricao ajuda descripcion ayuda",
    },
}

LAST_RESORTS = {
    "nodes": {"id": "name label nome nombre"},
    "conductors": {"id": "name type nome tipo nombre"},
    "substations": {"node": "id substation subestacao subestacion"},
}
"""Names that count only when no other column fills the part."""

PARAMETER_NAMES = {
    "nominal_kv": "nominal nominal_voltage voltage base base_voltage vn v_nom tensao "
                  "tensao_nominal tension tension_nominal voltaje voltaje_nominal",
    "v_min_pu": "v_min vmin min_voltage minimum_voltage lowest_voltage tensao_minima "
                "tension_minima voltaje_minimo",
    "v_max_pu": "v_max vmax max_voltage maximum_voltage highest_voltage tensao_maxima "
                "tension_maxima voltaje_maximo",
    "energy_cost_per_kwh": "energy_cost energy_price cost_energy custo_energia preco_energia "
                           "costo_energia coste_energia precio_energia",
    "loss_factor": "fator_perdas fator_perda factor_perdidas factor_perdida",
    "interest_rate": "interest discount_rate juros taxa_juros taxa_desconto interes tasa_interes "
                     "tipo_interes tasa_descuento",
    "years": "horizon planning_horizon anos horizonte",
    "v_source_pu": _SOURCE_VOLTAGE,
    "substation_interest_rate": "taxa_juros_subestacao tasa_interes_subestacion",
    "substation_loss_factor": "fator_perdas_subestacao factor_perdidas_subestacion",
    "circuit_recovery_rate": "taxa_recuperacao_circuitos tasa_recuperacion_circuitos",
    "substation_recovery_rate": "taxa_recuperacao_subestacoes tasa_recuperacion_subestaciones",
    "demand_scale": "escala_demanda fator_escala_demanda",
    "circuit_cost_scale": "circuit_price_scale",
    "substation_cost_scale": "substation_price_scale",
    "currency": "moeda moneda",
    "name": "title case_name nome titulo nombre",
    "format_version": "",
}

MONEY = "currency usd eur brl gbp ars clp cop mxn pen r us"
"""A currency sign leaves nothing in a plain name, and R$ leaves "r"."""

_KM_IN = {"km": "1", "m": "0.001", "metres": "0.001", "meters": "0.001", "metros": "0.001",
          "mi": "1.609344", "mile": "1.609344", "miles": "1.609344", "ft": "0.0003048",
          "feet": "0.0003048", "kft": "0.3048"}
_PER_KM_IN = {"km": "1", "m": "1000", "mi": "0.621371192237334", "mile": "0.621371192237334",
              "kft": "3.28083989501312", "ft": "3280.83989501312"}
_SHARE = {"pu": "1", "p_u": "1", "fraction": "1", "percent": "0.01"}
# fmt: on


def _money_per(divisors: dict[str, str]) -> dict[str, str]:
    return {
        "_".join(filter(None, (multiple, money, divisor))): f"{factor}e{exponent}"
        for multiple, exponent in (("", 0), ("k", 3), ("thousand", 3), ("mil", 3), ("million", 6))
        for money in ("", *MONEY.split())
        for divisor, factor in divisors.items()
    }


UNITS: dict[str, dict[str, str]] = {
    "kW": {"kw": "1", "mw": "1000", "w": "0.001"},
    "kvar": {"kvar": "1", "mvar": "1000", "var": "0.001"},
    "kVA": {"kva": "1", "mva": "1000", "va": "0.001"},
    "kV": {"kv": "1", "v": "0.001", "volts": "0.001"},
    "A": {"a": "1", "amps": "1", "amperes": "1", "ka": "1000"},
    "km": _KM_IN,
    "ohm": {"ohm": "1"},
    "ohm/km": {f"ohm_{length}": factor for length, factor in _PER_KM_IN.items()},
    "currency": _money_per({"": "1"}),
    "currency/km": _money_per(_PER_KM_IN),
    "currency/kWh": _money_per({"kwh": "1", "mwh": "0.001"}),
    "currency/kVA²h": _money_per({"kva2h": "1", "kva2_h": "1", "mva2h": "0.000001"}),
    "degrees": dict.fromkeys(("deg", "degrees", "graus", "grados", "wgs84"), "1"),
    "pu": _SHARE,
    "fraction": _SHARE,
    "per year": _SHARE | {"year": "1", "percent_year": "0.01", "percent_a_a": "0.01"},
    "years": {"years": "1", "anos": "1"},
    "×": _SHARE,
}
"""For each unit of the schema, the factor that converts to it from each unit people write."""
