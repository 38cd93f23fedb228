! The hardening rules of Yang and Sun (2022), integrated by backward Euler over one plastic flow:
! an increment of plastic strain of size dp along the unit five-vector n.
module critplane_hardening
  use critplane_kinds, only: dp
  use critplane_five, only: length, dot, add_scaled, add_outer
  use critplane_model, only: model_t, cyclic_hardening, isotropic_hardening
  use critplane_state, only: state_t
  implicit none
  private
  public :: flow_t, resistance_t, resist, complete_state

  type :: flow_t
    real(dp) :: size, n(5)
  end type flow_t

  ! The trial stress that a flow would relax exactly onto the yield surface,
  !   stress = 3G dp n + sum(alpha) + Y n,
  ! with its derivatives by dp and by n. by_direction(j, i) is d stress(i) / d n(j).
  ! `radial` is the coefficient of n in that sum: Y + (3G + sum(theta zeta r)) dp.
  type :: resistance_t
    real(dp) :: stress(5), by_size(5), by_direction(5, 5), radial
  end type resistance_t

contains

  ! Harden `old` by the flow, as far as the yield condition depends on it: alpha, q and Ynp.
  pure subroutine resist(model, old, flow, new, resistance)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(state_t), intent(inout) :: new
    type(resistance_t), intent(out) :: resistance
    integer :: i

    resistance%radial = model%three_g * flow%size
    resistance%stress = resistance%radial * flow%n
    resistance%by_size = model%three_g * flow%n
    resistance%by_direction = 0
    call add_back_stresses(model, old, flow, new, resistance)
    call add_yield_stress(model, old, flow, new, resistance)
    do i = 1, 5
      resistance%by_direction(i, i) = resistance%by_direction(i, i) + resistance%radial
    end do
  end subroutine resist

  ! Ohno-Wang in Abdel-Karim's form (Eq. 35): an Armstrong-Frederick step, projected on |alpha| = r.
  !   alpha = theta b,  b = alpha_old + zeta r dp n,  theta = min(1 / (1 + mu zeta dp), r / |b|)
  pure subroutine add_back_stresses(model, old, flow, new, resistance)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(state_t), intent(inout) :: new
    type(resistance_t), intent(inout) :: resistance
    real(dp) :: share, slope, zeta, r, r_rate, push, push_rate, theta, theta_rate
    real(dp) :: n(5), b(5), b_squared, per_length, bend, stiffening, radial, total(5), total_rate(5)
    integer :: k

    call cyclic_hardening(model, old%p + flow%size, share, slope)
    n = flow%n
    stiffening = 0
    radial = 0
    total = 0
    total_rate = 0
    do k = 1, size(model%laws)
      zeta = model%laws(k)%zeta
      r = max(model%laws(k)%r0 + model%laws(k)%r_sat * share, 0.0_dp)
      r_rate = model%laws(k)%r_sat * slope
      push = zeta * r * flow%size
      push_rate = zeta * (r + r_rate * flow%size)
      b(1:4) = old%alpha(1:4, k) + push * n(1:4)
      b(5) = old%alpha(5, k) + push * n(5)
      b_squared = dot(b, b)
      if (b_squared > (r * (1 + model%mu * zeta * flow%size))**2) then
        per_length = sqrt(b_squared) * (1 / b_squared)
        theta = r * per_length
        bend = theta * (1 / b_squared)
        theta_rate = r_rate * per_length - bend * push_rate * dot(b, n)
        call add_outer(resistance%by_direction, -bend * push, b, b)
      else
        theta = 1 / (1 + model%mu * zeta * flow%size)
        theta_rate = -model%mu * zeta * theta**2
      end if
      new%alpha(1:4, k) = theta * b(1:4)
      new%alpha(5, k) = theta * b(5)
      call add_scaled(total, theta, b)
      call add_scaled(total_rate, theta_rate, b)
      stiffening = stiffening + theta * push_rate
      radial = radial + theta * push
    end do
    call add_scaled(total_rate, stiffening, n)
    call add_scaled(resistance%stress, 1.0_dp, total)
    call add_scaled(resistance%by_size, 1.0_dp, total_rate)
    resistance%radial = resistance%radial + radial
  end subroutine add_back_stresses

  ! Y = Y0 + R + Ynp, with the memory surface (Eq. 38, 39) and the extra hardening that it limits (Eq. 41, 45, 46):
  !   q = q_old + eta max(|eps_p - beta| - q_old, 0)
  !   dYnp = gamma_p (Phi_T Ysat (1 - exp(-gamma_q q)) - Ynp) dp,  with the old Phi_T
  pure subroutine add_yield_stress(model, old, flow, new, resistance)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(state_t), intent(inout) :: new
    type(resistance_t), intent(inout) :: resistance
    real(dp) :: offset(5), distance, to_come, goal, lag, y_rate, y_by_flow(5), growth, growth_rate, y

    offset = old%plastic_strain + flow%size * flow%n - old%beta
    distance = length(offset)
    new%q = old%q + model%eta * max(distance - old%q, 0.0_dp)
    to_come = old%phi_t * model%y_sat * exp(-model%gamma_q * new%q)
    goal = old%phi_t * model%y_sat - to_come
    lag = 1 / (1 + model%gamma_p * flow%size)
    new%y_np = goal + lag * (old%y_np - goal)
    call isotropic_hardening(model, old%p + flow%size, growth, growth_rate)
    y = model%y0 + growth + new%y_np
    y_rate = growth_rate + model%gamma_p * lag * (goal - new%y_np)
    if (distance > old%q) then
      y_by_flow = ((1 - lag) * model%gamma_q * to_come * model%eta / distance) * offset
      y_rate = y_rate + dot(y_by_flow, flow%n)
      call add_outer(resistance%by_direction, flow%size, y_by_flow, flow%n)
    end if
    call add_scaled(resistance%stress, y, flow%n)
    call add_scaled(resistance%by_size, y_rate, flow%n)
    resistance%radial = resistance%radial + y
  end subroutine add_yield_stress

  ! The rest of the state, once the flow is known. Tanaka's tensor and measure (Eq. 43, 44):
  !   dC = cc (n (x) n - C) dp,  Phi_T = sqrt(1 - (C n).(C n) / C:C)
  pure subroutine complete_state(model, old, flow, new)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(state_t), intent(inout) :: new
    ! On a proportional path the radicand is nothing but rounding.
    real(dp), parameter :: rounding = 1.0e-14_dp
    real(dp) :: offset(5), distance, gain, c_n(5), c_squared, radicand
    integer :: j

    new%p = old%p + flow%size
    new%plastic_strain = old%plastic_strain + flow%size * flow%n
    offset = new%plastic_strain - old%beta
    distance = length(offset)
    new%beta = old%beta
    if (distance > old%q) new%beta = old%beta + ((1 - model%eta) * (1 - old%q / distance)) * offset

    c_squared = 0
    gain = model%cc * flow%size / (1 + model%cc * flow%size)
    do j = 1, 5
      new%tanaka(:, j) = (1 - gain) * old%tanaka(:, j)
      call add_scaled(new%tanaka(:, j), gain * flow%n(j), flow%n)
      c_squared = c_squared + dot(new%tanaka(:, j), new%tanaka(:, j))
      c_n(j) = dot(new%tanaka(:, j), flow%n)
    end do
    new%phi_t = 0
    if (c_squared > tiny(c_squared)) then
      radicand = 1 - dot(c_n, c_n) / c_squared
      if (radicand > rounding) new%phi_t = sqrt(radicand)
    end if
  end subroutine complete_state

end module critplane_hardening
