let name = __MODULE__
