! The hardening rules of Yang and Sun (2022), integrated by backward Euler over one plastic flow:
! an increment of plastic strain of size dp along the unit five-vector n.
module critplane_hardening
  use critplane_kinds, only: dp
  use critplane_deviators, only: length
  use critplane_model, only: model_t, cyclic_hardening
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
    real(dp) :: b(5), b_squared, bend
    integer :: i, k

    call cyclic_hardening(model, old%p + flow%size, share, slope)
    do k = 1, size(model%laws)
      zeta = model%laws(k)%zeta
      r = max(model%laws(k)%r0 + model%laws(k)%r_sat * share, 0.0_dp)
      r_rate = model%laws(k)%r_sat * slope
      push = zeta * r * flow%size
      push_rate = zeta * (r + r_rate * flow%size)
      b = old%alpha(:, k) + push * flow%n
      b_squared = dot_product(b, b)
      theta = 1 / (1 + model%mu * zeta * flow%size)
      if (theta**2 * b_squared > r**2) then
        theta = r / sqrt(b_squared)
        bend = theta / b_squared
        theta_rate = r_rate / sqrt(b_squared) - bend * push_rate * dot_product(b, flow%n)
        do i = 1, 5
          resistance%by_direction(:, i) = resistance%by_direction(:, i) - (bend * push * b(i)) * b
        end do
      else
        theta_rate = -model%mu * zeta * theta**2
      end if
      new%alpha(:, k) = theta * b
      resistance%stress = resistance%stress + theta * b
      resistance%by_size = resistance%by_size + theta_rate * b + (theta * push_rate) * flow%n
      resistance%radial = resistance%radial + theta * push
    end do
  end subroutine add_back_stresses

  ! The memory surface (Eq. 38, 39) and the extra hardening that it limits (Eq. 41, 45, 46):
  !   q = q_old + eta max(|eps_p - beta| - q_old, 0)
  !   dYnp = gamma_p (Phi_T Ysat (1 - exp(-gamma_q q)) - Ynp) dp,  with the old Phi_T
  pure subroutine add_yield_stress(model, old, flow, new, resistance)
    type(model_t), intent(in) :: model
    type(state_t), intent(in) :: old
    type(flow_t), intent(in) :: flow
    type(state_t), intent(inout) :: new
    type(resistance_t), intent(inout) :: resistance
    real(dp) :: offset(5), distance, to_come, goal, lag, y_rate, y_by_flow(5)
    integer :: i

    offset = old%plastic_strain + flow%size * flow%n - old%beta
    distance = length(offset)
    new%q = old%q + model%eta * max(distance - old%q, 0.0_dp)
    to_come = old%phi_t * model%y_sat * exp(-model%gamma_q * new%q)
    goal = old%phi_t * model%y_sat - to_come
    lag = 1 / (1 + model%gamma_p * flow%size)
    new%y_np = goal + lag * (old%y_np - goal)
    y_rate = model%gamma_p * lag * (goal - new%y_np)
    if (distance > old%q) then
      y_by_flow = ((1 - lag) * model%gamma_q * to_come * model%eta / distance) * offset
      y_rate = y_rate + dot_product(y_by_flow, flow%n)
      do i = 1, 5
        resistance%by_direction(:, i) = resistance%by_direction(:, i) &
                                        + (flow%n(i) * flow%size) * y_by_flow
      end do
    end if
    resistance%stress = resistance%stress + (model%y0 + new%y_np) * flow%n
    resistance%by_size = resistance%by_size + y_rate * flow%n
    resistance%radial = resistance%radial + model%y0 + new%y_np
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

    gain = model%cc * flow%size / (1 + model%cc * flow%size)
    do j = 1, 5
      new%tanaka(:, j) = (1 - gain) * old%tanaka(:, j) + (gain * flow%n(j)) * flow%n
      c_n(j) = dot_product(new%tanaka(:, j), flow%n)
    end do
    c_squared = sum(new%tanaka**2)
    new%phi_t = 0
    if (c_squared > tiny(c_squared)) then
      radicand = 1 - dot_product(c_n, c_n) / c_squared
      if (radicand > rounding) new%phi_t = sqrt(radicand)
    end if
  end subroutine complete_state

end module critplane_hardening
