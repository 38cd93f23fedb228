! What PROPS and NSTATV must satisfy, with a message that names the constant at fault.
module critplane_checks
  use critplane_kinds, only: dp, all_finite
  use critplane_model, only: leading_props, constant_count
  use critplane_state, only: state_size
  use critplane_temperature, only: table_temperatures, constants_at, temperature_entries, &
                                   is_laid_out_as_table, may_vary
  implicit none
  private
  public :: check_input, message_length

  integer, parameter :: message_length = 160, rule_length = 60
  character(len=8), parameter :: names(leading_props + 3) = [character(len=8) :: &
    "E", "nu", "Y0", "M", "mu", "eta", "a1", "b1", "b2", "gamma_p", "gamma_q", "Ysat", "cc", &
    "p_start", "Q", "b", "zeta", "r0", "r_sat"]

contains

  ! `message` is set only if the input is not valid.
  pure subroutine check_input(props, nstatv, valid, message)
    real(dp), intent(in), contiguous :: props(:)
    integer, intent(in) :: nstatv
    logical, intent(out) :: valid
    character(len=message_length), intent(out) :: message
    integer :: needed

    valid = .false.
    if (size(props) < leading_props) then
      write (message, "(a, i0, a)") "NPROPS is ", size(props), ", but must be 16 + 3 M"
      return
    end if
    call check_constants(props, valid, message)
    if (.not. valid) return
    needed = state_size(int(props(4)))
    if (any(abs(props(constant_count(props) + 1:)) > 0)) then
      call check_table(props, valid, message)
      if (.not. valid) return
      needed = needed + temperature_entries
    end if
    valid = nstatv >= needed
    if (.not. valid) then
      write (message, "(a, i0, a, i0, a, i0)") "NSTATV (*DEPVAR) is ", nstatv, ", but must be at least ", &
        needed - 6 * nint(props(4)), " + 6 M = ", needed
    end if
  end subroutine check_input

  pure subroutine check_constants(props, valid, message)
    real(dp), intent(in), contiguous :: props(:)
    logical, intent(out) :: valid
    character(len=message_length), intent(out) :: message
    character(len=rule_length) :: rule
    integer :: fault

    call check_leading(props, fault, rule)
    if (fault == 0) call check_back_stresses(props, fault, rule)
    valid = fault == 0
    if (.not. valid) then
      write (message, "(a, i0, 3a, es12.5, 2a)") "PROPS(", fault, "), ", trim(name_of(fault)), &
        ", is ", props(fault), ", but ", trim(rule)
    end if
  end subroutine check_constants

  ! What follows the back stresses must be a table, with sound constants at each temperature.
  pure subroutine check_table(props, valid, message)
    real(dp), intent(in), contiguous :: props(:)
    logical, intent(out) :: valid
    character(len=message_length), intent(out) :: message
    character(len=message_length) :: fault
    integer :: rows, k, start

    valid = is_laid_out_as_table(props(constant_count(props) + 1:))
    if (.not. valid) then
      write (message, "(a, i0, 2a)") "PROPS(4), M, is ", nint(props(4)), ", but more constants than 16 + 3 M", &
        " are given, and not a table of rising temperatures"
      return
    end if
    rows = nint(props(constant_count(props) + 1))
    do k = 1, nint(props(constant_count(props) + 2))
      start = constant_count(props) + 3 + k * rows
      valid = may_vary(props(start), constant_count(props))
      if (valid) cycle
      write (message, "(a, i0, a, es12.5, a)") "PROPS(", start, ") is ", props(start), &
        ", but must be the place of E, nu or a strength"
      return
    end do
    associate (temperatures => table_temperatures(props))
      do k = 2, rows
        call check_constants(constants_at(props, temperatures(k)), valid, fault)
        if (valid) cycle
        write (message, "(a, es12.5, 2a)") "At the temperature ", temperatures(k), ", ", trim(fault(:125))
        return
      end do
    end associate
  end subroutine check_table

  pure subroutine check_leading(props, fault, rule)
    real(dp), intent(in), contiguous :: props(:)
    integer, intent(out) :: fault
    character(len=rule_length), intent(out) :: rule

    if (.not. all_finite(props)) then
      rule = "must be a finite number"
      do fault = 1, size(props)
        if (.not. all_finite(props(fault:fault))) return
      end do
    end if
    do fault = 1, leading_props
      associate (x => props(fault))
        select case (fault)
        case (1, 3)
          if (x > 0) cycle
          rule = "must be positive"
        case (2)
          if (x > -1 .and. x < 0.5_dp) cycle
          rule = "must lie between -1 and 0.5"
        case (4)
          if (x >= 0 .and. x - aint(x) <= 0 .and. leading_props + 3 * x <= size(props)) cycle
          rule = "must be a whole number, with NPROPS at least 16 + 3 M"
        case (5, 6)
          if (x >= 0 .and. x <= 1) cycle
          rule = "must lie between 0 and 1"
        case (7)
          cycle
        case (15)
          if (x + props(3) > 0) cycle
          rule = "must leave Y0 + Q positive"
        case default
          if (x >= 0) cycle
          rule = "must not be negative"
        end select
      end associate
      return
    end do
    fault = 0
  end subroutine check_leading

  pure subroutine check_back_stresses(props, fault, rule)
    real(dp), intent(in), contiguous :: props(:)
    integer, intent(out) :: fault
    character(len=rule_length), intent(out) :: rule
    real(dp) :: shares(2)
    integer :: zeta, last

    shares = extreme_shares(props(7), props(8), props(9))
    last = constant_count(props)
    do zeta = leading_props + 1, last, 3
      if (props(zeta) <= 0) then
        fault = zeta
        rule = "must be positive"
      else if (props(zeta + 1) < 0) then
        fault = zeta + 1
        rule = "must not be negative"
      else if (any(props(zeta + 1) + props(zeta + 2) * shares < 0)) then
        fault = zeta + 2
        rule = "must not make r negative at any p"
      else
        cycle
      end if
      return
    end do
    fault = 0
  end subroutine check_back_stresses

  ! The share of r_sat when saturated, and at its turning point, which needs a1 outside [0, 1].
  pure function extreme_shares(a1, b1, b2) result(shares)
    real(dp), intent(in) :: a1, b1, b2
    real(dp) :: shares(2)
    real(dp) :: p

    shares = merge(a1, 0.0_dp, b1 > 0) + merge(1 - a1, 0.0_dp, b2 > 0)
    if (a1 * (a1 - 1) * b1 * b2 * abs(b1 - b2) > 0) then
      p = max(log(a1 * b1 / ((a1 - 1) * b2)) / (b1 - b2), 0.0_dp)
      shares(2) = 1 - a1 * exp(-b1 * p) - (1 - a1) * exp(-b2 * p)
    end if
  end function extreme_shares

  pure function name_of(position) result(name)
    integer, intent(in) :: position
    character(len=40) :: name
    integer :: past

    past = position - leading_props - 1
    if (past < 0) then
      name = names(position)
    else
      write (name, "(2a, i0)") trim(names(leading_props + 1 + mod(past, 3))), &
        " of back stress ", past / 3 + 1
    end if
  end function name_of

end module critplane_checks
