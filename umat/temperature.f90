! Constants that depend on temperature. PROPS begins with those of the lowest temperature. A table may follow:
!   the number of temperatures, the number of constants that vary, and the temperatures in rising order;
!   then for each such constant its place in PROPS, and its values from the second temperature on.
! With a table, STATEV has two more entries: the temperature of the last increment, and 1 once that is set.
module critplane_temperature
  use critplane_kinds, only: dp
  use critplane_deviators, only: stress_deviator, stress_components
  use critplane_model, only: model_t, model_from, leading_props, constant_count, cyclic_hardening
  use critplane_state, only: state_t, state_size
  implicit none
  private
  public :: has_table, table_temperatures, constants_at, model_at, change_temperature
  public :: last_temperature, store_temperature, temperature_entries, is_laid_out_as_table, may_vary

  integer, parameter :: temperature_entries = 2

contains

  pure logical function has_table(props)
    real(dp), intent(in) :: props(:)

    has_table = size(props) > constant_count(props)
    if (has_table) has_table = abs(props(constant_count(props) + 1)) > 0
  end function has_table

  pure logical function is_laid_out_as_table(table) result(is_table)
    real(dp), intent(in) :: table(:)
    integer :: rows, length

    is_table = size(table) >= 2
    if (is_table) is_table = is_whole_within(table(1), 2, size(table)) .and. is_whole_within(table(2), 1, size(table))
    if (.not. is_table) return
    rows = nint(table(1))
    length = 2 + rows * (1 + nint(table(2)))
    is_table = length <= size(table)
    if (is_table) is_table = all(table(4:rows + 2) > table(3:rows + 1)) .and. all(abs(table(length + 1:)) <= 0)
  end function is_laid_out_as_table

  ! Only the moduli and the strengths may: with a varying rate, the stress would depend on the temperature's path.
  pure logical function may_vary(place, constants)
    real(dp), intent(in) :: place
    integer, intent(in) :: constants

    may_vary = is_whole_within(place, 1, constants)
    if (.not. may_vary) return
    if (place > leading_props) then
      may_vary = mod(nint(place) - leading_props, 3) /= 1
    else
      may_vary = any(nint(place) == [1, 2, 3, 12, 15])
    end if
  end function may_vary

  pure logical function is_whole_within(x, least, most)
    real(dp), intent(in) :: x
    integer, intent(in) :: least, most

    is_whole_within = x >= least .and. x <= most .and. x - aint(x) <= 0
  end function is_whole_within

  pure function table_temperatures(props) result(temperatures)
    real(dp), intent(in) :: props(:)
    real(dp) :: temperatures(nint(props(constant_count(props) + 1)))

    temperatures = props(constant_count(props) + 3:constant_count(props) + 2 + size(temperatures))
  end function table_temperatures

  ! PROPS without its table, linear between two temperatures. Outside the table the end values hold.
  pure function constants_at(props, temperature) result(constants)
    real(dp), intent(in) :: props(:), temperature
    real(dp) :: constants(constant_count(props))
    real(dp) :: share, cold
    integer :: rows, colder, k, start, place

    constants = props(:size(constants))
    rows = nint(props(size(constants) + 1))
    associate (temperatures => props(size(constants) + 3:size(constants) + 2 + rows))
      colder = 1 + count(temperatures(2:rows - 1) <= temperature)
      share = (temperature - temperatures(colder)) / (temperatures(colder + 1) - temperatures(colder))
    end associate
    share = min(max(share, 0.0_dp), 1.0_dp)
    do k = 1, nint(props(size(constants) + 2))
      start = size(constants) + 3 + k * rows
      place = nint(props(start))
      cold = merge(props(place), props(start + colder - 1), colder == 1)
      constants(place) = (1 - share) * cold + share * props(start + colder)
    end do
  end function constants_at

  pure subroutine model_at(props, temperature, model)
    real(dp), intent(in) :: props(:), temperature
    type(model_t), intent(out) :: model

    call model_from(constants_at(props, temperature), model)
  end subroutine model_at

  ! Take a point from the constants of one temperature to those of another, at a fixed elastic strain and p:
  !   stress = D(T1) : D(T0)^-1 : stress,  alpha = alpha r(T1) / r(T0),  Ynp = Ynp Ysat(T1) / Ysat(T0)
  ! Without the second, heating would push a back stress past its limit, and a thermal cycle would drift.
  pure subroutine change_temperature(before, after, stress, state)
    type(model_t), intent(in) :: before, after
    real(dp), intent(inout) :: stress(6)
    type(state_t), intent(inout) :: state
    real(dp) :: mean, share, slope, old_limit, new_limit
    integer :: k

    mean = sum(stress(1:3)) / 3
    stress = stress_components(stress_deviator(stress) * (after%three_g / before%three_g))
    stress(1:3) = stress(1:3) + mean * (after%bulk_modulus / before%bulk_modulus)
    call cyclic_hardening(before, state%p, share, slope)
    do k = 1, size(before%laws)
      old_limit = before%laws(k)%r0 + before%laws(k)%r_sat * share
      new_limit = after%laws(k)%r0 + after%laws(k)%r_sat * share
      state%alpha(:, k) = state%alpha(:, k) * growth(old_limit, new_limit)
    end do
    state%y_np = state%y_np * growth(before%y_sat, after%y_sat)
  end subroutine change_temperature

  ! What has no strength has nothing to scale.
  pure real(dp) function growth(old, new)
    real(dp), intent(in) :: old, new

    growth = 0
    if (old > tiny(old)) growth = max(new, 0.0_dp) / old
  end function growth

  ! CalculiX passes only the temperature at an increment's end, so that at its start is kept in STATEV.
  ! A point that has had no increment yet is taken to be at the `present` one.
  pure real(dp) function last_temperature(props, statev, present)
    real(dp), intent(in) :: props(:), statev(:), present
    integer :: before

    before = state_size(nint(props(4)))
    last_temperature = merge(statev(before + 1), present, statev(before + 2) > 0)
  end function last_temperature

  pure subroutine store_temperature(props, temperature, statev)
    real(dp), intent(in) :: props(:), temperature
    real(dp), intent(inout) :: statev(:)
    integer :: before

    before = state_size(nint(props(4)))
    statev(before + 1) = temperature
    statev(before + 2) = 1
  end subroutine store_temperature

end module critplane_temperature
